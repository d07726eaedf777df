"""The command `view`."""

from contextlib import suppress
from typing import Annotated

import typer

from mechcad.commands.options import DesignArgument


def view(
    design: DesignArgument,
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, metavar="N", show_default=False, help="The port. Default: any that is free."),
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in the default browser.")] = True,
) -> None:
    """Show the report in a browser, live, with the design's numbers as fields."""
    import threading
    import webbrowser

    from mechcad.loading import locate
    from mechcad.view.live import LiveDesign
    from mechcad.view.server import ViewServer

    with ViewServer(LiveDesign(locate(design)), port) as server, suppress(KeyboardInterrupt):
        print(f"Showing {design} at {server.url} (Ctrl-C stops)", flush=True)
        if browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.serve_forever()
