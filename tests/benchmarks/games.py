"""Games, engines and a Direct3D program, each set up to draw at 640x480 as fast as it can, without sound."""

from dataclasses import dataclass
from pathlib import Path

from measuring import ROOT, run


@dataclass(frozen=True)
class Game:
    command: list[str]
    environment: dict[str, str]


def probed(command: list[str], loading_frames: int, frames: int) -> Game:
    return Game(command, {"PROBE_SKIP": str(loading_frames), "PROBE_FRAMES": str(frames)})


def openarena(_home: Path) -> Game:
    settings = {"r_fullscreen": 0, "r_mode": 3, "s_initsound": 0, "net_enabled": 0, "com_introplayed": 1,
                "com_maxfps": 0}
    options = [word for name, value in settings.items() for word in ("+set", name, str(value))]
    return probed(["/usr/games/openarena", *options, "+devmap", "oa_dm1"], 100, 200)


def supertuxkart(_home: Path) -> Game:
    options = ("--windowed --screensize=640x480 --no-sound --race-now --no-start-screen --track=olivermath "
               "--numkarts=1 --seed=1 --anisotropic=0 --disable-texture-compression --disable-hd-textures")
    return probed(["/usr/games/supertuxkart", *options.split()], 40, 30)


def minetest(home: Path) -> Game:
    world, settings = home / "world", home / "minetest.conf"
    world.mkdir(exist_ok=True)
    (world / "world.mt").write_text("gameid = minetest\n")
    settings.write_text("".join(f"{name} = {value}\n" for name, value in {
        "screen_w": 640, "screen_h": 480, "viewing_range": 40, "mg_name": "v6", "fixed_map_seed": 7,
        "fps_max": 1000, "fps_max_unfocused": 1000, "static_spawnpoint": "(0, 20, 0)",
        "enable_sound": "false", "enable_ipv6": "false", "bind_address": "127.0.0.1",
        "update_last_checked": "disabled", "pause_on_lost_focus": "false"}.items()))
    # It draws its loading screen as often as it can, so no count of frames tells when that is over.
    return Game(["/usr/games/minetest", "--config", str(settings), "--world", str(world), "--go"],
                {"PROBE_WAIT": "6", "PROBE_FRAMES": "120"})


def direct3d(home: Path) -> Game:
    program = str(home / "direct3d9.exe")
    environment = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml=",
                   "WINEPREFIX": str(home / "wine")}
    source = str(ROOT / "tests/benchmarks/direct3d9.c")
    run(["x86_64-w64-mingw32-gcc", "-O2", source, "-o", program, "-ld3d9"], {})
    run(["wineboot"], environment)
    run(["wineserver", "--wait"], environment)  # or it would go on without a display
    return Game(["wine", program, "500"], environment)


GODOT_PROJECT = """config_version=4
[application]
run/main_scene="res://scene.tscn"
[display]
window/size/width=640
window/size/height=480
"""
GODOT_SCENE = """[gd_scene format=2]
[sub_resource type="Environment" id=1]
glow_enabled = true
[sub_resource type="SphereMesh" id=2]
[sub_resource type="PlaneMesh" id=3]
size = Vector2(12, 12)
[node name="Scene" type="Spatial"]
[node name="Eye" type="Camera" parent="."]
translation = Vector3(0, 2, 5)
rotation_degrees = Vector3(-20, 0, 0)
environment = SubResource(1)
[node name="Sun" type="DirectionalLight" parent="."]
rotation_degrees = Vector3(-45, 40, 0)
shadow_enabled = true
[node name="Ball" type="MeshInstance" parent="."]
translation = Vector3(0, 1, 0)
mesh = SubResource(2)
[node name="Floor" type="MeshInstance" parent="."]
mesh = SubResource(3)
"""
BLENDER_SCRIPT = """import bpy
bpy.context.preferences.view.show_splash = False
def turn():
    bpy.data.objects["Cube"].rotation_euler.x += 0.05
    return 0.001
bpy.app.timers.register(turn)
"""


def godot(home: Path) -> Game:
    """A ball on a floor, with a shadow and glow."""
    (home / "project.godot").write_text(GODOT_PROJECT)
    (home / "scene.tscn").write_text(GODOT_SCENE)
    return Game(["godot3", "--audio-driver", "Dummy", "--path", str(home)], {})


def blender(_home: Path) -> Game:
    """The editor, with its cube turning."""
    options = "--factory-startup -noaudio --window-geometry 0 0 640 480 --python-expr"
    return Game(["blender", *options.split(), BLENDER_SCRIPT], {})


GAMES = {"Direct3D 9 on Wine": direct3d, "OpenArena": openarena, "SuperTuxKart": supertuxkart,
         "Minetest": minetest}
