"""Where a placed program goes: OpenQASM text and simulators."""
