"""Values that were given per m2 of collector or by volume, turned into numbers once the plant is known."""

from collections.abc import Mapping

from .circuit_tables import CircuitTable
from .circuits import Circuit, groups, sides
from .members import Member
from .settings import Derived
from .wiring import Link, Pin


def size(
    members: Mapping[str, Member], links: Mapping[Pin, Link], circuits: list[Circuit], tables: list[CircuitTable]
) -> list[str]:
    """Returns a note on each value that it derived."""
    pairs = [(target.owner, link.source.owner) for target, link in links.items() if link.source.owner in members]
    plants = groups(members, pairs)
    apertures = {name: member.aperture() for name, member in members.items()}

    def collectors_for(member: Member, name: str) -> dict[str, float]:
        """A flow of a declared circuit, or of its pump, follows that circuit's own collectors."""
        own = [t for t in tables if t.driver == member.name or Pin(member.name, name) in [s.flow for s in t.path.stops]]
        on_path = {stop.owner for table in own for stop in table.path.stops}
        near = [side for side in sides(circuits, members) if any(c.name == t.name for c in side for t in own)]
        on_side = {other for side in near for circuit in side for other in circuit.members}
        plant = next(plant for plant in plants if member.name in plant)
        choices = (on_path, [member.name], on_side, plant)
        return next(filter(None, ({n: apertures[n] for n in sorted(names) if apertures[n]} for names in choices)), {})

    def density_for(member: Member, name: str) -> float:
        """Of its own fluid, or else of the first that its outputs drive."""
        driven = [
            (members[pin.owner], pin.variable)
            for pin, link in sorted(links.items())
            if link.source.owner == member.name
        ]
        driven = [(other, key) for other, key in driven if any(p.flow == key for p in other.passages.values())]
        candidates = [(member, name), *sorted(driven, key=lambda item: not apertures[item[0].name])]
        return next(filter(None, (owner.density_of(key) for owner, key in candidates)), 0.0)

    notes = []
    for member in members.values():
        for name, value in list(member.values.items()):
            if isinstance(value, Derived):
                areas = collectors_for(member, name) if value.per_area else {}
                notes.append(member.derive(name, areas, density_for(member, name) if value.by_volume else 0.0))
        member.check()
    return list(dict.fromkeys(notes))
