"""One module a kind of goal. Plans, gaps, the models and the reports go through this table."""

from cpload.goals.balance import Balance
from cpload.goals.goal import Goal
from cpload.goals.visits import Visits

GOALS: dict[str, Goal] = {
    goal.name: goal
    for goal in (
        Balance("maximin", "raise the lowest utilization", ("Lowest utilization", "Lowest load"), low=True),
        Balance("range", "narrow their range", ("Utilization range", "Load range"), low=True, high=True),
        Visits(),
        Balance("minimax", "lower the highest", ("Highest utilization", "Cycle time"), high=True),
    )
}
OBJECTIVES = tuple(GOALS)
