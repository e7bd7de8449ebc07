"""Scenes mostly wait, so all that were chosen play together, each in a lab of its own."""
import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest


def playing(request, tmp_path_factory, seconds_apart):
    """For a module's fixture. Yields the future of each (function, kind of lab) that is the
    parameter `scene` of a chosen test."""
    if os.geteuid() != 0:
        pytest.skip("needs root")

    def play(function, place, folder, delay_s):
        time.sleep(delay_s)  # since starting takes the processors
        with place(folder) as lab:
            function(lab)

    chosen = [item.callspec.params["scene"] for item in request.session.items
              if item.module is request.module and "scenes" in item.fixturenames]
    with ThreadPoolExecutor(len(chosen)) as pool:
        yield {scene: pool.submit(play, *scene, tmp_path_factory.mktemp("scene"),
                                  seconds_apart * number) for number, scene in enumerate(chosen)}
