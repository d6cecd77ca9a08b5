"""The user's IBM Quantum account, by way of IBM's client, and plain words for each way in which a request fails."""

from __future__ import annotations

import logging
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from lqc.backends.ibm.errors import ServiceError, client_library

client_library()  # so that its absence is reported before the imports that depend on it

from qiskit_ibm_runtime import IBMInputValueError, QiskitRuntimeService  # noqa: E402
from qiskit_ibm_runtime.accounts import AccountManager, AccountNotFoundError, InvalidAccountError  # noqa: E402

from lqc.backends.ibm.transport import TOO_MANY_REQUESTS, HttpError, Say, Throttle, Transport  # noqa: E402

_SAVED_ACCOUNTS = "~/.qiskit/qiskit-ibm.json"
_CLIENT_LOGGERS = ("qiskit_ibm_runtime", "ibm-cloud-sdk-core")
_CREDENTIAL = re.compile(r"\b(?:bearer|apikey)[ =:]+[^\s\"']{8,}|\beyJ[\w-]+\.[\w-]+\.[\w-]*", re.IGNORECASE)
_LONGEST_DETAIL = 300
_SET_TOKEN = "set QISKIT_IBM_TOKEN to an API key from quantum.cloud.ibm.com, or save one with Qiskit's `save_account`"
_SET_INSTANCE = "set QISKIT_IBM_INSTANCE, or the saved account's `instance`, to one that quantum.cloud.ibm.com lists"
Answer = TypeVar("Answer")


class Instance(NamedTuple):
    """What IBM bills a job to. `client` makes the requests for it."""

    name: str
    plan: str
    crn: str
    client: Any


class Account:
    """This reaches into the client, which has no public way to change its retries, so its version is pinned."""

    def __init__(self, say: Say) -> None:
        self.say = say
        self.transport = Transport(say)
        with _quiet():
            self._token = _saved_token()
        with self.requests():
            self.service = self._connect()
            clients = self.service._get_api_clients()
            known = {each["crn"]: each for each in self.service.instances()}
            self.instances = [Instance(known[crn]["name"], known[crn]["plan"], crn, clients[crn]) for crn in clients]
            by_crn = {each.crn: each for each in self.instances}
            preferred = [by_crn[each["crn"]] for each in self.service._backend_instance_groups]
        self.preferred = preferred or self.instances
        """The instances that may be given a job: the account's own, or else those that it allows, free ones first."""
        for instance in self.instances:
            for scheme in ("http://", "https://"):
                instance.client._session.mount(scheme, self.transport)

    def _connect(self) -> Any:
        throttle = Throttle(self.say)
        while True:
            try:
                return QiskitRuntimeService(filename=_SAVED_ACCOUNTS)
            except IBMInputValueError:
                what = "this API key has no access to the instance that was asked for, or has no instance at all"
                raise ServiceError("forbidden-instance", what, _SET_INSTANCE) from None
            except InvalidAccountError as error:
                # The client blames the token for every failed search for instances.
                failure = HttpError(getattr(error.__cause__, "http_response", None))
                if throttle.waits_out(failure):
                    continue
                if failure.refused and failure.status != TOO_MANY_REQUESTS:
                    raise _bad_token() from None
                raise failure from None

    @contextmanager
    def requests(self) -> Iterator[None]:
        """Call the client in here. Whatever it raises or logs might quote a credential, so none of that gets out."""
        try:
            with _quiet():
                yield
        except ServiceError:
            raise
        except HttpError as error:
            raise self._worded(error) from None
        except Exception as error:
            what = f"IBM's client could not use the service's answer: {self.scrubbed(repr(error))}"
            raise ServiceError("service", what, "try again later") from None

    def ask_each(self, instances: list[Instance], ask: Callable[[Instance], Answer]) -> Iterator[Answer]:
        """The answer of each instance in turn. One that forbids the request is passed over, unless all do."""
        forbidden = 0
        for instance in instances:
            try:
                with self.requests():
                    answer = ask(instance)
            except ServiceError as error:
                forbidden += 1
                if error.code != "forbidden-instance" or forbidden == len(instances):
                    raise
            else:
                yield answer

    def _worded(self, error: HttpError) -> ServiceError:
        if error.status is None:
            return ServiceError("connection", "cannot reach IBM Quantum", "check your connection, and try again")
        if error.status == 401:
            return _bad_token()
        detail = f"{error.status} {self.scrubbed(error.detail)}".strip()
        if error.status == 403:
            return ServiceError("forbidden-instance", f"IBM forbids this on your instance: {detail}", _SET_INSTANCE)
        if error.refused and error.status != TOO_MANY_REQUESTS:
            return ServiceError("service", f"IBM refused the request: {detail}", "see quantum.cloud.ibm.com")
        return ServiceError("service", f"IBM Quantum is not serving requests now: {detail}", "try again later")

    def scrubbed(self, text: str) -> str:
        """Text from the service, made fit to show and to keep."""
        text = " ".join(_CREDENTIAL.sub("[hidden]", text.replace(self._token, "[hidden]")).split())
        return text if len(text) <= _LONGEST_DETAIL else f"{text[:_LONGEST_DETAIL]}…"


def _bad_token() -> ServiceError:
    return ServiceError("bad-token", "IBM does not accept your token: the API key is wrong or has expired", _SET_TOKEN)


def _saved_token() -> str:
    try:
        token = str(AccountManager.get(filename=_SAVED_ACCOUNTS).validate().token).strip()
    except (AccountNotFoundError, OSError):
        remedy = f"{_SET_TOKEN}; `aer` and snapshots such as `fake_kingston` need no account"
        raise ServiceError("no-account", "there is no IBM Quantum account on this machine", remedy) from None
    except (InvalidAccountError, ValueError, TypeError, AttributeError):
        what = f"the IBM Quantum account in the QISKIT_IBM_ variables or in `{_SAVED_ACCOUNTS}` is not well formed"
        raise ServiceError("no-account", what, _SET_TOKEN) from None
    if not token or token[0] in '{"' or token[-1] in '}"':
        raise _bad_token()
    return token


@contextmanager
def _quiet() -> Iterator[None]:
    levels = {logger: logger.level for logger in map(logging.getLogger, _CLIENT_LOGGERS)}
    try:
        for logger in levels:
            logger.setLevel(logging.CRITICAL + 1)
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
