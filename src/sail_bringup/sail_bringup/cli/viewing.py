"""`sail view`."""

import os
import sys
from typing import Annotated

import typer

from sail_bringup.cli.options import RunPath


def view(
    run: RunPath,
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, max=65535, help="On loopback. Default: the first free from 8080."
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Watch a run in 3-D in the browser.

    It also follows a run that is still flying. Ctrl-C ends it.
    """
    from sail_analysis.metrics.usage import warning_lines
    from sail_analysis.view.track import Track

    track = Track(run)  # bad input is refused before the slow imports
    for line in warning_lines(track.summary(), notes=track.notes):
        print(line, file=sys.stderr)

    from sail_analysis.view.viewer import Viewer

    viewer = Viewer(track, port)
    print(f"The view is at {viewer.url}; Ctrl-C ends it", flush=True)
    # With no screen, `webbrowser` would take the terminal for a text browser.
    screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if screen and not no_browser:
        import threading
        import webbrowser

        threading.Thread(target=webbrowser.open, args=[viewer.url], daemon=True).start()
    viewer.serve()
