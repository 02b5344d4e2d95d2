#!/usr/bin/env python3
"""Times what compare.py does not: threads, growth, the dev server, and real content.

    more.py threads serve growth --gen target/release/gen
    more.py million --gen target/release/gen
    more.py content --content FOLDER --gen target/release/gen --zola ZOLA --hugo HUGO

`content` builds a Zola site's Markdown under a one-line layout, with highlighting on.
"""

import argparse
import os
import re
import shutil
import socket
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import sites
from compare import ARGUMENTS, timed

CONTENT_PROJECTS = {
    "gen": {"gen.toml": "", "layouts/page.html": "<title>{{ page.title }}</title>{{ page.content }}"},
    "zola": {
        "config.toml": 'base_url = "https://example.org/"\ngenerate_sitemap = false\n'
        '[link_checker]\ninternal_level = "warn"\n'
        '[markdown.highlighting]\ntheme = "github-light"\nstyle = "class"\n',
        "templates/page.html": "<title>{{ page.title }}</title>{{ page.content | safe }}",
        "templates/index.html": "",
        "templates/section.html": "",
    },
    "hugo": {
        "hugo.toml": 'baseURL = "https://example.org/"\ndisableKinds = ["taxonomy", "term", "rss", "sitemap"]\n'
        "[markup.highlight]\nnoClasses = false\n[markup.goldmark.renderer]\nunsafe = true\n",
        "layouts/all.html": "<title>{{ .Title }}</title>{{ .Content }}",
    },
}


def cold(builds: dict[str, tuple[list[str], Path]], runs: int) -> dict[str, tuple[float, float]]:
    """Times each cold build in turn, and prints and returns the median seconds and peak MiB."""
    rounds: dict[str, list[tuple[float, float]]] = {name: [] for name in builds}
    for _ in range(runs):
        for name, (command, root) in builds.items():
            for folder in ("public", ".gen", "resources"):
                shutil.rmtree(root / folder, ignore_errors=True)
            rounds[name].append(timed(command, root))
    medians = {name: (statistics.median(r[0] for r in rows), statistics.median(r[1] for r in rows)) for name, rows in rounds.items()}
    for name, (seconds, memory) in medians.items():
        print(f"  {name:14}{seconds:8.3f} s{memory:7.0f} MiB")
    return medians


def site(scratch: Path, kind: str, count: int) -> Path:
    root = scratch / f"{kind}-{count}"
    if not root.exists():
        sites.write(root, "gen", kind, count)
    return root


def threads(options: argparse.Namespace, scratch: Path) -> None:
    root = site(scratch, "blog", 10_000)
    one, two = cold({f"-j {n}": ([options.gen, "build", "-j", n], root) for n in "12"}, options.runs).values()
    print(f"  two threads are {one[0] / two[0]:.2f} times as fast")


def growth(options: argparse.Namespace, scratch: Path) -> None:
    builds = {f"{n} posts": ([options.gen, "build"], site(scratch, "blog", n)) for n in (10_000, 100_000)}
    small, large = cold(builds, options.runs).values()
    print(f"  time grows {large[0] / small[0]:.1f}-fold, and memory {large[1] / small[1]:.1f}-fold")


def million(options: argparse.Namespace, scratch: Path) -> None:
    command, root = [options.gen, "build"], site(scratch, "plain", 1_000_000)
    cold({"cold": (command, root)}, 1)
    print(f"  nothing changed: {timed(command, root)[0]:.2f} s")


def serve(options: argparse.Namespace, scratch: Path) -> None:
    root = site(scratch, "blog", 10_000)
    with subprocess.Popen([options.gen, "serve", "--port", "0"], cwd=root, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = next(int(found[1]) for line in server.stderr or [] if (found := re.search(r"127\.0\.0\.1:(\d+)", line)))
            print(f"  from save to reload message: {statistics.median(reload_times(root, port, 3 * options.runs)):.3f} s")
        finally:
            server.kill()


def reload_times(root: Path, port: int, count: int) -> list[float]:
    with socket.create_connection(("127.0.0.1", port), timeout=60) as page:
        page.sendall(
            f"GET /.gen/reload HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n".encode()
        )

        def await_message() -> None:
            while b"version" not in (received := page.recv(4096)):
                if not received:
                    raise ConnectionError("the server closed the socket")

        await_message()
        times = []
        for number in range(count):
            time.sleep(0.3)
            start = time.perf_counter()
            with open(root / "content/post-1.md", "a") as post:
                post.write(f"\nEdit {number}\n")
            await_message()
            times.append(time.perf_counter() - start)
        return times


def content(options: argparse.Namespace, scratch: Path) -> None:
    builds = {}
    for tool, files in CONTENT_PROJECTS.items():
        if not getattr(options, tool):
            continue
        root = scratch / tool
        for page in options.content.rglob("*.md"):
            text = page.read_text()
            if tool == "hugo":
                # Hugo spells the key `url`, and takes `{{<` and `{{%` for its own shortcodes.
                text = re.sub(r"\{\{([<%])", r"{ {\1", text.replace("\npath = ", "\nurl = ", 1))
            elif tool == "zola":
                # The site's own shortcodes and templates are not part of its content.
                text = text.replace("{{", "{ {").replace("{%", "{ %").replace("\ntemplate = ", "\n# template = ", 1)
            files = files | {f"content/{page.relative_to(options.content)}": text}
        for name, text in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text)
        builds[tool] = ([getattr(options, tool), *ARGUMENTS[tool]], root)
    cold(builds, options.runs)


def main() -> None:
    parts: dict[str, Callable[[argparse.Namespace, Path], None]] = {part.__name__: part for part in (threads, serve, growth, million, content)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts)
    for tool in CONTENT_PROJECTS:
        parser.add_argument(f"--{tool}", metavar="PROGRAM", required=tool == "gen", type=lambda p: os.path.abspath(shutil.which(p) or p))
    parser.add_argument("--content", type=Path, help="a folder of Markdown")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--dir", help="where to build (default: the temporary folder)")
    options = parser.parse_args()
    if "content" in options.parts and not options.content:
        parser.error("`content` needs --content")
    with tempfile.TemporaryDirectory(dir=options.dir) as scratch:
        for name in options.parts:
            print(name)
            parts[name](options, Path(scratch))


if __name__ == "__main__":
    main()
