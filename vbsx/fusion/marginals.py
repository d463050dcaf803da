"""Every variable's marginal from two passes: fusion inwards, then the same operations backwards."""

from vbsx.fusion.fuse import Network
from vbsx.fusion.plan import END, ONE, Plan, Valuation


class TwoPasses(Network):
    """For a product with no decisions. A table's *reply* is all the rest of the product, on that table's variables."""

    def finish(self) -> Plan:
        draft = self.draft
        draft.begin(END)
        mass = draft.combine(list(self.valuations.tables))
        inward = list(draft.made)
        smallest = {v: each for each in sorted(inward, key=lambda each: -each.cells) for v in each.variables}
        replies, marginals = {mass: draft.given(ONE, True)}, []
        for table in reversed(inward):
            reply = replies.pop(table)
            if table.inputs:
                draft.begin(table.step)
            marginals += [self._marginal(table, reply, {v}) for v in sorted(table.variables) if smallest[v] is table]
            if table.kind == "sum":
                replies[table.inputs[0]] = reply
            elif table.inputs:
                for source, other in (table.inputs, table.inputs[::-1]):
                    replies[source] = self._marginal(other, reply, source.variables)
        return draft.finish(self.order, mass, None, *marginals)

    def _marginal(self, table: Valuation, reply: Valuation, keep: frozenset[int] | set[int]) -> Valuation:
        """The sums go one at a time, so that the schedule can slice on the variables that are left."""
        result = self.draft.pointwise("multiply", table, reply)
        shared = table.variables & reply.variables
        for variable in sorted(result.variables - keep, key=lambda variable: (variable not in shared, variable)):
            result = self.draft.remove("sum", result, variable)
        return result
