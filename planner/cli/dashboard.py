"""`queuemap` with no command: start the dashboard."""

import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from planner import __version__
from planner.core.errors import InputError
from planner.jobs.memory import tune_memory
from planner.language import LANGUAGE_VARIABLE, msg, some, tr
from planner.system.folders import HOME_VARIABLE, app_folder, user_folder
from planner.system.sharing import PASSCODE_VARIABLE, SHORTEST_PASSCODE, host_key, new_passcode

HELP = msg("Site and staff health services, queues included. With no command, opens the dashboard.")
LOOPBACK = "127.0.0.1"
_EVERY_NETWORK = "0.0.0.0"
_USUAL_PORTS = range(8501, 8601)


def dashboard(
    context: typer.Context,
    data_folder: Annotated[
        Path | None,
        typer.Option(help=msg("Where work is saved. Or set {variable}.", variable=HOME_VARIABLE)),
    ] = None,
    language: Annotated[
        str | None,
        typer.Option(
            help=msg(
                "The language of what people read. Or set {variable}. Default: {code}.",
                variable=LANGUAGE_VARIABLE,
                code="en",
            )
        ),
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help=msg("Default: 8501 or the next free."))
    ] = None,
    browser: Annotated[bool, typer.Option(help=msg("Open a browser tab."))] = True,
    share: Annotated[
        bool, typer.Option("--share", help=msg("Let the room's network in, with a passcode."))
    ] = False,
    passcode: Annotated[
        str | None,
        typer.Option(
            help=msg(
                "With --share. Or set {variable}. Default: a random one.",
                variable=PASSCODE_VARIABLE,
            )
        ),
    ] = None,
    address: Annotated[
        str | None, typer.Option(help=msg("With --share: listen on this address only."))
    ] = None,
    version: Annotated[bool, typer.Option("--version", help=msg("Print the version."))] = False,
) -> None:
    if version:
        print(f"queuemap {__version__}")
        raise typer.Exit
    if data_folder:
        os.environ[HOME_VARIABLE] = str(data_folder.resolve())
    if context.invoked_subcommand:
        return
    if language:
        os.environ[LANGUAGE_VARIABLE] = language
    if not share and (passcode or address):
        raise InputError(
            msg("--passcode and --address are for sharing: add --share, or remove them.")
        )
    address = address or (_EVERY_NETWORK if share else LOOPBACK)
    port = _free_port(address, port)
    flags = {"server.address": address, "server.port": port, "server.headless": "true"}
    flags |= {"browser.gatherUsageStats": "false", "logger.hideWelcomeMessage": "true"}
    own_address = LOOPBACK if address == _EVERY_NETWORK else address
    url = f"http://{own_address}:{port}/"
    if share:
        passcode = passcode or os.environ.get(PASSCODE_VARIABLE) or new_passcode()
        if len(passcode.strip()) < SHORTEST_PASSCODE:
            raise InputError(
                msg(
                    "That passcode is easily guessed: use {least} characters or more.",
                    least=SHORTEST_PASSCODE,
                )
            )
        os.environ[PASSCODE_VARIABLE] = passcode
        flags["server.allowedHosts"] = "*"
        url += f"?host={host_key(user_folder())}"
        rooms = [f"http://{each}:{port}/" for each in _room_addresses(address)]
        links = some(rooms, len(rooms), either=True)
        print(
            tr(
                "Guests open {links} and give the passcode {passcode}",
                links=links,
                passcode=passcode,
            )
        )
        print(tr("QueueMap is at {link} (keep this link to yourself)", link=url))
    else:
        os.environ.pop(PASSCODE_VARIABLE, None)
        print(tr("QueueMap is at {link}", link=url))
    print(tr("Work is saved in {folder}. Press Ctrl+C to stop.", folder=user_folder()), flush=True)
    if browser:
        threading.Thread(
            target=_open_when_ready, args=(url, own_address, port), daemon=True
        ).start()

    tune_memory()
    from streamlit.web.cli import main as streamlit

    sys.argv = ["streamlit", "run", str(app_folder() / "app.py")]
    sys.argv += [f"--{name}={value}" for name, value in flags.items()]
    streamlit()


def _free_port(address: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else _USUAL_PORTS:
        try:
            socket.create_server((address, port)).close()
        except OSError as error:
            refusal = error
        else:
            return port
    raise InputError(
        msg(
            "Cannot listen on {address}: {cause}. Choose another --port.",
            address=f"{address}:{port}",
            cause=refusal,
        )
    )


def _room_addresses(address: str) -> list[str]:
    """This computer's addresses on its networks, read from its interfaces without any traffic."""
    if address != _EVERY_NETWORK:
        return [address]
    import psutil

    own = [each for interface in psutil.net_if_addrs().values() for each in interface]
    found = [each.address for each in own if each.family == socket.AF_INET]
    return [each for each in found if not each.startswith(("127.", "169.254."))] or [LOOPBACK]


def _open_when_ready(url: str, address: str, port: int) -> None:
    for _ in range(600):
        try:
            socket.create_connection((address, port), 1).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(url)
            return
