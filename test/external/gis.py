"""Other people's tools judge picket's maps. `.ci/steps/55-gis` installs them and runs this."""

import copy
import json
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

import shapely
from numpy.testing import assert_allclose
from pyproj import Geod, Proj
from shapely.geometry import shape

ROOT = Path(__file__).resolve().parents[2]
PICKET = ["node", ROOT / "dist/bin/picket.cjs"]
ROBOTS, FENCE = ROOT / "examples/robots.csv", ROOT / "examples/solar-farm.kml"
WGS84 = Geod(ellps="WGS84")
# In metres. The files round to 0.1 mm, and a disc of 300 m is drawn 0.4 mm too small.
SLACK = 0.002
ODD_ID = "<b>R&D</b> \"é\" ]]> $[name]"

scratch = tempfile.TemporaryDirectory()
unittest.addModuleCleanup(scratch.cleanup)


def call(*command, check=True):
    done = subprocess.run(command, cwd=scratch.name, capture_output=True, text=True)
    assert not check or done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done


def faults(features):
    """What is untrue in one instance's features, judged from them alone."""

    def of(kind):
        return [(f["properties"], shape(f["geometry"])) for f in features if f["properties"]["kind"] == kind]

    lon, lat = shapely.get_coordinates(of("barrier")[0][1])[0]
    plane = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")

    def flat(geometry):
        return shapely.transform(geometry, plane, interleaved=False)

    def left_bare(areas):
        """The length of fence that lies in fewer of the areas than the coverage asks."""
        wanting = [(fence, of("barrier")[0][0]["coverage"])]
        for area in areas:
            parts = [(line - area, more) for line, more in wanting]
            parts += [(line & area, more - 1) for line, more in wanting if more > 1]
            wanting = [(line, more) for line, more in parts if line.length > 0]
        return sum(line.length for line, _ in wanting)

    fence = shapely.union_all([flat(line) for _, line in of("barrier")])
    places = {p["id"]: flat(point) for p, point in of("sensor")}
    discs = {p["id"]: places[p["id"]].buffer(p["radius"] + SLACK, quad_segs=512) for p, _ in of("sensor")}
    routes = {p["id"]: line for p, line in of("route")}
    if left_bare(discs.values()) > 0:
        yield "part of the fence is out of range"
    if left_bare(flat(line).buffer(SLACK) for _, line in of("stretch")) > 0:
        yield "part of the fence is in nobody's stretch"
    for p, line in of("stretch"):
        if not discs.get(p["id"], shapely.Polygon()).covers(flat(line)):
            yield "a stretch is out of its sensor's range"
    for kind, stated in [("barrier", "length"), ("stretch", "length"), ("route", "travel")]:
        if any(abs(WGS84.geometry_length(line) - p[stated]) > SLACK for p, line in of(kind)):
            yield f"a {kind} is not as long as stated"
    for p, _ in of("sensor"):
        place, route = places[p["id"]], routes.get(p["id"])
        if abs((WGS84.geometry_length(route) if route else 0) - p["travel"]) > SLACK:
            yield "a sensor does not travel as far as stated"
        if route and shapely.Point(shapely.get_coordinates(flat(route))[-1]).distance(place) > SLACK:
            yield "a route does not end at its sensor"
        if "at" in p and fence.distance(place) > SLACK:
            yield "a sensor stands off the fence"


def site(name, origin, lines, sensors, **settings):
    """An instance on the globe, from a drawing in metres."""
    plane = Proj(proj="aeqd", lon_0=origin[0], lat_0=origin[1], ellps="WGS84")
    fleet = [
        {"id": ODD_ID if i == 0 else f"s{i}", **dict(zip(("lon", "lat"), plane(x, y, inverse=True))), **fields}
        for i, (x, y, fields) in enumerate(sensors)
    ]
    barrier = [[plane(x, y, inverse=True) for x, y in line] for line in lines]
    costs = {"moveCost": 0.1, "senseCost": 1e-4, "alpha": 2, "timeLimit": 2}
    return {"id": name, "barrier": barrier, "sensors": fleet, **costs, **settings}


SQUARE = [(-150, -100), (150, -100), (150, 100), (-150, 100), (-150, -100)]
YARD = [(-40 + 9 * i, 5 * i, {"battery": 100 + 7 * i}) for i in range(7)]
POST = (-160, 110, {"battery": 900, "maxRadius": 120, "moveCost": "static"})
SITES = [
    site("across 180", (180, -16.8), [SQUARE], YARD),
    site("pieces and a post", (15.6, 58.2), [SQUARE[:3], [(-150, 100), (-150, 0)]], [*YARD, POST]),
    site("twice over", (-70.6, -33.4), [SQUARE[:3]], YARD[:5], coverage=2),
    site("long sides, far north", (15.6, 78.2), [[(-600, 0), (600, 30)]], YARD, maxRadius=300),
]


class Plans(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        Path(scratch.name, "sites.json").write_text(json.dumps(SITES))
        call(*PICKET, "run", ROBOTS, "--barrier", FENCE, "--time-limit", "2", "--out", "example")
        call(*PICKET, "run", "sites.json", "--out", "sites")
        cls.written = {
            run: json.loads(Path(scratch.name, run, "plan.geojson").read_text())["features"]
            for run in ("example", "sites")
        }

    def test_every_fence_is_covered_and_every_route_as_long_as_stated(self):
        instances = {}
        for feature in self.written["example"] + self.written["sites"]:
            instances.setdefault(feature["properties"]["instance"], []).append(feature)
        self.assertEqual(len(instances), 1 + len(SITES))
        for name, features in instances.items():
            with self.subTest(name):
                self.assertEqual(list(faults(features)), [])

    def test_a_false_plan_is_found_out(self):
        def nudge(position):
            position[0] += 1e-6
            position[1] += 1e-6

        def scale(key, by):
            return lambda f: f["properties"].update({key: f["properties"][key] * by})

        for kind, change, fault in [
            ("sensor", scale("radius", 0.5), "part of the fence is out of range"),
            ("sensor", scale("radius", 0.99), "a stretch is out of its sensor's range"),
            ("sensor", scale("travel", 0.999), "a sensor does not travel as far as stated"),
            ("sensor", lambda f: nudge(f["geometry"]["coordinates"]), "a sensor stands off the fence"),
            ("stretch", lambda f: f["properties"].update(kind="none"), "part of the fence is in nobody's stretch"),
            ("route", scale("travel", 0.999), "a route is not as long as stated"),
            ("route", lambda f: nudge(f["geometry"]["coordinates"][-1]), "a route does not end at its sensor"),
            ("barrier", scale("coverage", 2), "part of the fence is out of range"),
        ]:
            with self.subTest(fault):
                features = copy.deepcopy(self.written["example"])
                for feature in [f for f in features if f["properties"]["kind"] == kind][:8]:
                    change(feature)
                self.assertIn(fault, list(faults(features)))

    def test_gdal_reads_the_same_features_from_both_files(self):
        def essentials(feature):
            p = feature["properties"]
            points = shapely.get_coordinates(shape(feature["geometry"])).tolist()
            return (p["instance"], p["kind"], p.get("id") or ""), points

        for run, written in self.written.items():
            for name in ("plan.geojson", "plan.kml"):
                with self.subTest(f"{run}/{name}"):
                    read = call(
                        "ogr2ogr", "-f", "GeoJSONSeq", "-lco", "COORDINATE_PRECISION=9", "/vsistdout/", f"{run}/{name}"
                    )
                    self.assertEqual(call("ogrinfo", "-ro", "-al", f"{run}/{name}").stderr, "")
                    found = sorted(essentials(json.loads(line)) for line in read.stdout.splitlines())
                    for theirs, ours in zip(found, sorted(map(essentials, written)), strict=True):
                        self.assertEqual(theirs[0], ours[0])
                        # As GDAL writes, it rounds a run of nines: 78.199999995 comes back as 78.2.
                        assert_allclose(theirs[1], ours[1], rtol=0, atol=1e-8)
        self.assertIn(ODD_ID, [f["properties"].get("id") for f in self.written["sites"]])

    def test_no_line_leaps_across_the_antimeridian(self):
        parts = shapely.get_parts([shape(f["geometry"]) for f in self.written["sites"]])
        west, _, east, _ = shapely.bounds(parts).T
        self.assertEqual((west.min(), east.max()), (-180, 180))
        self.assertLess((east - west).max(), 1)


class Barriers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        fleet = "lon,lat,battery\n-3.328,39.1833,300\n-3.325,39.185,200\n-3.323,39.186,400\n"
        Path(scratch.name, "three.csv").write_text(fleet)
        call("ogr2ogr", "-where", "Name = 'Perimeter fence'", "-select", "Name", "fence.geojson", FENCE)
        cls.lifetime = json.loads(cls.solve(FENCE).stdout)["lifetime"]

    @staticmethod
    def solve(barrier, check=True):
        costs = ["--move-cost", "0.1", "--sense-cost", "1e-4", "--alpha", "2"]
        return call(*PICKET, "solve", "three.csv", "--barrier", barrier, *costs, "--json", check=check)

    def assert_same_as_the_example(self, barrier):
        other = self.solve(barrier)
        drawn = json.loads(Path(scratch.name, "fence.geojson").read_text())["features"][0]["geometry"]
        self.assertIn(f"1 ring, {WGS84.geometry_length(shape(drawn)):,.1f} m", other.stderr)
        self.assertAlmostEqual(json.loads(other.stdout)["lifetime"] / self.lifetime, 1, delta=2e-6)

    def test_each_form_that_gdal_writes_gives_the_same_lifetime(self):
        for name, *options in [
            ("rfc.geojson", "-lco", "RFC7946=YES"),
            ("lines.geojsonl", "-f", "GeoJSONSeq"),
            ("old.kml", "-f", "KML"),
            ("new.kmz", "-f", "LIBKML"),
            ("track.gpx", "-nlt", "MULTILINESTRING", "-dsco", "GPX_USE_EXTENSIONS=YES"),
            ("wkt.csv", "-lco", "GEOMETRY=AS_WKT", "-lco", "SEPARATOR=SEMICOLON"),
        ]:
            with self.subTest(name):
                call("ogr2ogr", *options, name, "fence.geojson")
                self.assert_same_as_the_example(name)

    def test_the_command_in_a_refusal_mends_the_file(self):
        for name in ("utm.shp", "utm.shp.zip", "utm.gpkg", "utm.geojson"):
            with self.subTest(name):
                call("ogr2ogr", "-t_srs", "EPSG:32630", name, "fence.geojson")
                refused = self.solve(name, check=False)
                self.assertNotEqual(refused.returncode, 0)
                said = refused.stderr + json.loads(refused.stdout or "{}").get("error", "")
                Path(scratch.name, "wgs84.geojson").unlink(missing_ok=True)
                call(*shlex.split(said[said.index("ogr2ogr") :].splitlines()[0]))
                self.assert_same_as_the_example("wgs84.geojson")


if __name__ == "__main__":
    unittest.main()
