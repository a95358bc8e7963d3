"""Seeded dams on rock, in mm, whose joints rub, leak and heal through floods, cold and earthquakes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from laws import JointLaw, some_joint_law, some_rest
from meshes import Point
from specimens import THICKNESS, Scenario, Specimen, Table, support
from statics import WATER, Block

# In MPa. Neither the rock nor the concrete is softer.
LEAST_YOUNG = 15e3
EXPANSION = 1e-5


@dataclass
class Dam:
    """Its heel is at the origin, and its wet face is upright. Only its joints can crack."""

    rng: Random
    height: float
    toe: Point
    # The dry edge of the crest.
    crest: Point
    # How far the rock reaches past the heel and the toe.
    apron: float
    size: float
    has_tail: bool
    cracks: dict[str, Table] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    # The largest Gf/ft of a joint.
    softening: float = 0

    def on_base(self, share: float) -> Point:
        return [share * self.toe[0], share * self.toe[1]]

    def on_dry_face(self, share: float) -> Point:
        return [a + share * (b - a) for a, b in zip(self.toe, self.crest, strict=True)]

    def add_joint(self, name: str, path: list[Point], seeps: bool) -> JointLaw:
        rng = self.rng
        bonded, heals, keyed = (rng.random() < share for share in (0.65, 0.45, 0.15))
        law = some_joint_law(
            rng, rng.uniform(0.55, 1.3), self.size, LEAST_YOUNG / 2.5, bonded=bonded, heals=heals, keyed=keyed
        )
        table: Table = {"path": path[:: rng.choice([1, -1])], **law.tables}
        if seeps:
            seepage: Table = {"aperture": f"{0.01 * 50 ** rng.random()} mm"}
            if name == "base" and rng.random() < 0.4:
                drain = {"at": self.on_base(rng.uniform(0.1, 0.3)), "efficiency": rng.uniform(0.25, 0.9)}
                seepage["drains"] = [drain]
            table["seepage"] = seepage
        self.cracks[f"crack.{name}"] = table
        self.softening = max(self.softening, law.softening)
        return law

    def add_bed(self, name: str, heel: Point, toe: Point) -> None:
        """A joint from face to face."""
        law, top = self.add_joint(name, [heel, toe], self.rng.random() < 0.85), [0, self.height]
        wetted = {"P": [top, heel]} | ({"tail": [toe, self.crest]} if self.has_tail else {})
        self.blocks.append(
            Block(name, [heel, toe, self.crest, top], wetted, THICKNESS, law.friction, law.bond)
        )

    def specimen(self) -> Specimen:
        rng, apron, (width, rise) = self.rng, self.apron, self.toe
        depth, top = rng.uniform(0.3, 0.5) * width, [0, self.height]
        left: list[Point] = [[-apron, 0], [-apron, -depth]]
        right: list[Point] = [[width + apron, -depth], [width + apron, rise]]
        wet: list[Point] = [top, [0, 0], left[0]] if apron else [top, left[1]]
        dry: list[Point] = [right[1], self.toe, self.crest] if apron else [self.toe, self.crest]
        rock = [*left, *right, *([self.toe, [0, 0]] if apron else [])]
        cold: Table = {"kind": "temperature"}
        if rng.random() < 0.5:
            cold["faces"] = [{"at": wet, "share": rng.uniform(0, 0.5)}, {"at": dry, "share": 1}]
        lake: Table = {"kind": "water", "at": wet}
        if rng.random() < 0.3:
            lake["enters_cracks"] = {"full_opening": f"{rng.uniform(0.02, 0.2)} mm"}
        concrete, stone = (
            {"young": f"{LEAST_YOUNG * rng.uniform(1, 2.2)} MPa", "poisson": rng.uniform(0.1, 0.25)}
            for _ in range(2)
        )
        tables: dict[str, Table] = {
            "material.concrete": {**concrete, "density": "2400 kg/m3", "expansion": f"{EXPANSION} /K"},
            "material.rock": {**stone, "density": "0 kg/m3", "region": rock},
            "support.rock": support([*left, *right] if apron else [left[1], right[0]], "x", "y"),
            "load.weight": {"kind": "gravity"},
            "load.quake": {"kind": "gravity", "direction": [1, 0]},
            "load.cold": cold,
            "load.P": lake,
            **({"load.tail": {"kind": "water", "at": dry}} if self.has_tail else {}),
            "gauge.crest": {"at": top, "direction": [1, 0]},
        }
        outline = [left[1], right[0], *dry, *wet[: 3 if apron else 1]]
        return Specimen(outline, width, tables | self.cracks, kind="water", blocks=self.blocks)

    def safe_level(self, tail: float, quake: float) -> float:
        """Up to which hand statics leave no doubt that it stands."""
        level = 0.0
        while level < self.height and all(
            block.must_stand({"weight": 1, "quake": quake, "tail": tail, "P": level + 0.02 * self.height})
            for block in self.blocks
        ):
            level += 0.02 * self.height
        return level

    def scenario(self, is_split: bool = False) -> Scenario:
        """Only a flood can bring it down: all else happens at a safe level."""
        rng, height = self.rng, self.height
        tail = self.has_tail * rng.uniform(0.03, 0.2) * height
        quake, cold = rng.uniform(-0.08, 0.15), rng.uniform(3, 25)
        safe = self.safe_level(tail, quake) * (0.6 if is_split else 1)
        self.blocks[0].is_whole = not is_split
        slenderness = max(1, height / self.toe[0])
        # More than the crest moves under a full lake or in the cold, so that steering raises the lake.
        reach = (8 * WATER * height**2 / LEAST_YOUNG * slenderness**3 + self.softening) * rng.uniform(1, 4)
        is_cold, stays_cold = rng.random() < 0.5, rng.random() < 0.4
        reach += is_cold * EXPANSION * cold * height * slenderness

        def stage(name: str, **targets: object) -> Table:
            return {"name": name, "to": targets, "steps": rng.choice([1, 2, 4, 8])}

        def flood(number: int) -> Table:
            duration = {"duration": f"{rng.choice([0, 0, 48])} h"}
            if rng.random() < 0.6:
                return stage(f"flood{number}", crest=f"{reach * number**2} mm") | duration | {"by": "P"}
            return stage(f"flood{number}", P=f"{rng.uniform(safe, 1.2 * height)} mm") | duration

        tailwater = {"tail": f"{tail} mm"} if self.has_tail else {}
        stages: list[Table] = [{"name": "build", "to": {"weight": 1}}]
        stages.append(stage("fill", P=f"{safe * rng.uniform(0.7, 1)} mm", **tailwater))
        if rng.random() < 0.4:
            stages += [stage("quake", quake=quake), stage("calm", quake=0)]
        if is_cold:
            stages.append(stage("winter", cold=f"{-cold} K") | {"duration": "30 d"})
            stages += [] if stays_cold else [stage("spring", cold="0 K")]
        stages.append(flood(1))
        for number in range(2, rng.choice([2, 3, 3, 4])):
            low = stage(f"drawdown{number}", P=f"{safe * rng.choice([0, rng.random()])} mm")
            stages += [low, some_rest(rng, f"rest{number}"), flood(number)]
        if rng.random() < 0.25:
            stages.append(stage("ebb", P=f"{safe} mm"))
            stages.append(stage("deluge", P=f"{height * rng.uniform(2, 6)} mm"))
        return Scenario(self.specimen(), self.size, stages, reach)


def some_dam(rng: Random, coarsening: float) -> Dam:
    height = rng.uniform(4e3, 40e3)
    is_block = rng.random() < 0.3
    width = height * (rng.uniform(0.6, 1.6) if is_block else rng.uniform(0.65, 0.95))
    toe = [width, rng.choice([0, rng.uniform(-0.12, 0.12)]) * width]
    crest = [width if is_block else height * rng.uniform(0.12, 0.25), height]
    apron = rng.choice([0, rng.uniform(0.25, 0.5)]) * width
    dam = Dam(rng, height, toe, crest, apron, coarsening * width / rng.uniform(9, 18), rng.random() < 0.5)
    dam.add_bed("base", [0, 0], toe)
    return dam


def dam_on_rock(rng: Random, coarsening: float = 1) -> Scenario:
    return some_dam(rng, coarsening).scenario()


def dam_with_lift(rng: Random, coarsening: float = 1) -> Scenario:
    dam = some_dam(rng, coarsening)
    toe = dam.on_dry_face(rng.uniform(0.25, 0.6))
    dam.add_bed("lift", [0, toe[1]], toe)
    return dam.scenario()


def dam_with_branch(rng: Random, coarsening: float = 1) -> Scenario:
    """A joint leaves the base. It ends in the rock or in the dam, or parts the dam in two."""
    dam, way = some_dam(rng, coarsening), rng.choice(["rock", "dam", "through"])
    foot = dam.on_base(rng.uniform(0.6, 0.75) if way == "through" else rng.uniform(0.2, 0.5))
    if way != "through":
        rise = 0.2 * dam.toe[0] * (1 if way == "dam" else -1)
        end = [foot[0] + rng.uniform(-0.5, 0.5) * rise, foot[1] + rise]
    elif foot[0] < dam.crest[0]:
        end = [foot[0], dam.height]
    else:
        end = dam.on_dry_face((dam.toe[0] - foot[0]) / (dam.toe[0] - dam.crest[0]))
    dam.add_joint("branch", [foot, end], rng.random() < 0.7)
    return dam.scenario(is_split=way == "through")


DAMS: list[Callable[[Random], Scenario]] = [dam_on_rock, dam_with_lift, dam_with_branch]
