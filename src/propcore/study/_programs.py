"""Compile a network's models into the programs that the engine runs for each block.

A group's program draws the LOS state and any random parameters, and gives the loss and its
spread. An excess loss that does not depend on the link gets a program that runs once per user.
"""

import collections
from collections.abc import Sequence
from typing import NamedTuple

from propcore._errors import InputError
from propcore.core import Model
from propcore.core._builder import Builder, Check, Plan, Slot
from propcore.core._definition import Draw
from propcore.core._parts import Part, open_scope
from propcore.core._scope import Scope, combine, spreading
from propcore.native import _arithmetic
from propcore.native._terms import Operand
from propcore.study._engine import USER_DRAW_LIMIT
from propcore.study._models import LOCATION, draws_locations
from propcore.study._network import Network
from propcore.study._sites import Group
from propcore.study._terrain import sampled_loss

# In the order of `Source` in _block.pxd.
SOURCES = (
    "distance_m",
    "outdoor_distance_m",
    "tx_height_m",
    "rx_height_m",
    "indoor",
    "indoor_distance_m",
    "terrain_loss_db",
    "terrain_outside",
    "los_uniform",
    "link_uniform_0",
    "link_uniform_1",
    *(f"user_uniform_{k}" for k in range(USER_DRAW_LIMIT)),
)
_OF_THE_LINK = {"distance_m", "tx_height_m", "los"}
_SURVEYED = ("profile", "scene")
_PERCENT = Draw(_arithmetic.multiply(left="uniform", right=100.0))


class Stage(NamedTuple):
    """A plan and its place among the study's checks. `user_class` is -1 for all users."""

    plan: Plan
    first_check: int
    shadowed: bool = False
    user_class: int = -1
    stream: int = 0


class Programs:
    """The plans of a network, with each check's range policy."""

    def __init__(self, network: Network) -> None:
        self._network, self._users = network, network.scenario.users
        self._user_draws: dict[tuple[str, int], int] = {}
        self._stage_draws = collections.Counter[str]()
        self.checks: list[Check] = []
        self.policies: list[str] = []
        self.user_stages: list[Stage] = []
        for index, (entry, _) in enumerate(network.entries):
            for part in entry._parts:
                if self._is_of_the_link(part, indoors=True):
                    raise InputError(
                        f"users.indoor.entry: {entry.name} depends on the link; "
                        "list it under [[excess]]"
                    )
            self._add_user_stage(entry._parts, [entry], index)
        if self._users.car:
            builder, car = Builder(), self._users.car
            outputs = {
                "loss_db": builder.constant(car.loss_db),
                "sigma_db": builder.constant(car.sigma_db),
            }
            plan = builder.finish(outputs)
            self._add(self.user_stages, plan, [], user_class=len(network.entries))
        shared = [part for found in network.excess for part in found._parts]
        self.link_stages: list[Stage] = []
        per_user = [part for part in shared if not self._is_of_the_link(part)]
        if per_user:
            self._add_user_stage(per_user, network.excess, -1, stream=1)
        for group, found in zip(network.groups, network.models, strict=True):
            self._add_link_stage(group, found, [p for p in shared if self._is_of_the_link(p)])

    @property
    def user_draw_count(self) -> int:
        """How many uniform draws each user needs for the models' parameters."""
        return len(self._user_draws)

    def _add(self, stages: list[Stage], plan: Plan, models: Sequence[Model], **fields: int) -> None:
        stages.append(Stage(plan, len(self.checks), **fields))  # type: ignore[arg-type]
        self.checks += plan.checks
        policies = {
            part.definition.name: found._policy for found in models for part in found._parts
        }
        self.policies += [policies[check.model] for check in plan.checks]
        self._stage_draws.clear()

    def _is_of_the_link(self, part: Part, *, indoors: bool = False) -> bool:
        if part.definition.kind == "link":
            return True
        scope = open_scope(Builder(), part, {})
        unbound = (
            scope.names(*_terms(scope))
            - part.values.keys()
            - ({"indoor_distance_m"} if indoors else set())
        )
        return bool(unbound & _OF_THE_LINK) or any(
            draw.per == "link" for name, draw in scope.form.drawn.items() if name in unbound
        )

    def _user_slots(self, builder: Builder) -> tuple[dict[str, Slot], float]:
        """Return what the study gives every model, and the greatest height of a user."""
        area, indoor = self._network.area, self._users.indoor
        heights_m = (
            set(area.values[:, 2].tolist()) if area.kind == "points" else {self._users.height_m}
        )
        climb_m = (indoor.floors[1] - 1) * indoor.floor_height_m if indoor else 0
        fixed = len(heights_m) == 1 and climb_m == 0
        return {
            "frequency_hz": builder.constant(self._network.scenario.radio.frequency_hz),
            "rx_height_m": builder.constant(max(heights_m))
            if fixed
            else builder.input("rx_height_m"),
        }, max(heights_m) + climb_m

    def _open(
        self, builder: Builder, part: Part, slots: dict[str, Slot], highest_m: float
    ) -> Scope:
        """Return the part's scope with its random parameters drawn. Its own bound values win."""
        scope = open_scope(builder, part, {k: v for k, v in slots.items() if k not in part.values})
        draws = {name: _PERCENT for name, number in part.definition.numbers.items() if number.drawn}
        draws |= scope.form.drawn
        if draws_locations(part):
            # This is the model's shadowing: it differs from site to site, and a sigma replaces it.
            location = draws.pop(LOCATION)
            if self._network.scenario.shadowing.sigma_db == "model":
                draws[LOCATION] = location._replace(per="link")
        for name, draw in draws.items():
            helper = Scope(
                builder,
                part.definition,
                scope.form,
                {**scope.given, "uniform": slots["frequency_hz"]},
            )
            if name in slots and name not in part.values:
                if (
                    idle := (helper.names(draw.value) - scope.names(*_terms(scope)))
                    & part.values.keys()
                ):
                    raise InputError(
                        f"{min(idle)} would do nothing, as the study sets {name} itself"
                    )
            elif (
                name not in scope.given
                and name in scope.names(*_terms(scope))
                and highest_m > draw.above_rx_height_m
            ):
                helper.given["uniform"] = self._uniform(builder, part, name, draw)
                scope.given[name] = helper.value(draw.value)
        return scope

    def _uniform(self, builder: Builder, part: Part, name: str, draw: Draw) -> Slot:
        # A part that several groups share gives a user the same draw towards all of them.
        kind = "link" if draw.per == "link" else f"{part.definition.name} {name} {part.values}"
        index = self._stage_draws[kind]
        self._stage_draws[kind] += 1
        if draw.per == "user":
            index = self._user_draws.setdefault((kind, index), len(self._user_draws))
        source = f"{draw.per}_uniform_{index}"
        if source not in SOURCES:
            raise InputError(
                f"the models draw too many parameters per {draw.per}; give {name} a value"
            )
        return builder.input(source)

    def _add_user_stage(
        self, parts: Sequence[Part], models: Sequence[Model], user_class: int, stream: int = 0
    ) -> None:
        builder = Builder()
        slots, highest_m = self._user_slots(builder)
        if user_class >= 0:
            slots["indoor_distance_m"] = builder.input("indoor_distance_m")
        scopes = [self._open(builder, part, slots, highest_m) for part in parts]
        outputs = {"loss_db": _total_db(builder, scopes), "sigma_db": _spread_db(builder, scopes)}
        for scope in scopes:
            scope.check_parameters(validity=True)
        self._add(
            self.user_stages, builder.finish(outputs), models, user_class=user_class, stream=stream
        )

    def _add_link_stage(self, group: Group, found: Model, excess: Sequence[Part]) -> None:
        builder = Builder()
        slots, highest_m = self._user_slots(builder)
        heights_m = {site.height_m for site in group.sites}
        slots["tx_height_m"] = (
            builder.constant(*heights_m) if len(heights_m) == 1 else builder.input("tx_height_m")
        )

        parts = [part for part in (*found._parts, *excess) if part.definition.kind not in _SURVEYED]
        surveyed = [
            open_scope(builder, part, slots | _distance(builder, part, slots))
            for part in found._parts
            if part.definition.kind in _SURVEYED
        ]
        scopes = [
            self._open(builder, part, slots | _distance(builder, part, slots), highest_m)
            for part in parts
        ]
        los = self._share_state(builder, parts, scopes, slots)
        outputs = {"loss_db": _total_db(builder, scopes, *sampled_loss(builder, surveyed))}

        shadowing, indoor = self._network.scenario.shadowing, self._users.indoor
        sigma = (
            _spread_db(builder, scopes + surveyed)
            if isinstance(shadowing.sigma_db, str)
            else builder.constant(shadowing.sigma_db)
        )
        if indoor and indoor.sigma_db is not None:
            inside = builder.input("indoor"), builder.constant(indoor.sigma_db)
            (sigma,) = builder.apply(_arithmetic.by_state, *inside, sigma)
        outputs["sigma_db"] = sigma
        if shadowing.decorrelation_m:
            outputs["los"] = los or builder.constant(0)
        for scope in scopes:
            # A drawn state needs no check of its own, but it selects the others' ranges.
            scope.check_parameters(validity=True, skip=["los"] if los and los.inputs else [])
        models = [*self._network.excess, found]
        self._add(self.link_stages, builder.finish(outputs), models, shadowed=sigma.constant != 0)

    def _share_state(
        self,
        builder: Builder,
        parts: Sequence[Part],
        scopes: Sequence[Scope],
        slots: dict[str, Slot],
    ) -> Slot | None:
        """Give the parts one LOS state: the first that is bound, or can be drawn."""
        los = None
        for part, scope in zip(parts, scopes, strict=True):
            if "los" not in part.definition.numbers:
                continue
            los = los or scope.given.get("los")
            if los is None and scope.form.los_probability is not None:
                outdoors = Scope(builder, part.definition, scope.form, scope.given)
                if self._users.indoor:
                    # Only the stretch of the path that runs outdoors decides the state.
                    outdoors.given |= _distance(builder, part, slots, "outdoor_distance_m")
                chance = outdoors.result("los_probability")
                (los,) = builder.apply(_arithmetic.is_less, builder.input("los_uniform"), chance)
            if los is not None:
                scope.given.setdefault("los", los)
        return los


def _distance(
    builder: Builder, part: Part, slots: dict[str, Slot], source: str = "distance_m"
) -> dict[str, Slot]:
    distance = builder.input(source)
    if part.definition.distance == "slant":
        heights = slots["tx_height_m"], slots["rx_height_m"]
        (distance,) = builder.apply(_arithmetic.slant_m, distance, *heights)
    return {"distance_m": distance}


def _total_db(builder: Builder, scopes: Sequence[Scope], *others: Slot) -> Slot:
    losses = [scope.result("loss_db") for scope in scopes]
    return combine(builder, _arithmetic.add, [*losses, *others])


def _spread_db(builder: Builder, scopes: Sequence[Scope]) -> Slot:
    spreads = [scope.result("sigma_db") for scope in spreading(scopes)]
    return combine(builder, _arithmetic.root_sum_square, spreads or [builder.constant(0)])


def _terms(scope: Scope) -> list[Operand]:
    return [term for term in (scope.form.loss_db, scope.form.sigma_db) if term is not None]
