"""Random card lives, and the coverage that they reach."""

from ..campaign import Campaign, run_campaign
from ..design import RTL_DIR
from ..job import Argument, Job

LIVES, QUICK_LIVES = 10_000, 100
# Without the lanes the counters make the RTL thirty times slower. Far fewer lives fill them.
COVERED_LIVES, QUICK_COVERED_LIVES = 300, 6


def run_lives(job: Job, count: int, goal: str, *options: Argument) -> Campaign:
    """The quick form is too short to close coverage, and only measures it. Our goal and our
    waivers do not bind a user's chip."""
    if job.design.chip:
        return run_campaign(job, "regress", "--count", count, *options)
    return run_campaign(job, "regress", "--count", count, "--waivers", RTL_DIR / "coverage.waivers",
                        *([] if job.quick else ["--require", goal]), *options)


def describe_coverage(campaign: Campaign, *metrics: str) -> str:
    scores = {row["metric"]: row for row in campaign.of_kind("coverage")}
    return "; ".join(f"{scores[metric]['hit']:,} of {scores[metric]['points']:,} {metric} points "
                     f"hit, {scores[metric]['waived']} waived" for metric in metrics)


def regress(job: Job) -> str:
    job.pages.append("regress.xml")
    campaign = run_lives(job, QUICK_LIVES if job.quick else LIVES, "functional",
                         "--junit", job.folder / "regress.xml")
    return f"{campaign.text}; {describe_coverage(campaign, 'functional')}"


def cover_code(job: Job) -> str:
    count = QUICK_COVERED_LIVES if job.quick else COVERED_LIVES
    if chip := job.design.chip:
        campaign = run_campaign(job, "regress", "--count", count, "--require", "code",
                                "--holes", *(["--no-sweeps"] if job.quick else []),
                                *(["--waivers", str(chip.waivers)] if chip.waivers else []),
                                may_have_holes=job.quick or not chip.waivers)
        job.table("Points not hit", "Point", "Source").extend(
            (row["name"], row["source"]) for row in campaign.of_kind("hole")
            if row["metric"] != "functional")
    else:
        campaign = run_lives(job, count, "code", "--lcov", job.folder / "lines.info",
                             *(["--no-sweeps", "--engine", "lanes"] if job.quick else []))
    job.table("Waived points", "Point", "Source", "Reason").extend(
        (row["name"], row["source"], row["reason"]) for row in campaign.of_kind("waived"))
    goal = "; measured only: --waivers makes it a goal" if chip and not chip.waivers else ""
    return (f"in {campaign.verdict['lives']} lives: "
            f"{describe_coverage(campaign, 'line', 'toggle')}{goal}")
