"""One function for each command that has no module of its own. Each returns the exit code."""

import json
from argparse import Namespace
from pathlib import Path

from getcad.cli.display import print_report, print_rows, print_warnings
from getcad.cli.given import problem_of, source_of
from getcad.cli.status import status
from getcad.design import load_design
from getcad.model.model import model_of
from getcad.optimization.engine.checkpoint import Checkpoint
from getcad.problem import samples
from getcad.problem.reader import json_schema
from getcad.problem.schema import Problem
from getcad.runtime import files, progress
from getcad.validation.export_context import prepare
from getcad.validation.notices import problem_notices
from getcad.workflow import folder, jobs
from getcad.workflow.locking import locked
from getcad.workflow.optimizing import Run, missed_limits, run_optimizer, with_start


def _lock_folder(out: Path, options: Namespace) -> None:
    """Lock the output folder until the command ends, and check that it can be written."""
    options.exit_stack.enter_context(locked(out, f"`getcad {options.command} {options.source}`"))
    folder.ensure_writable(out)


def _problem_with_start(options: Namespace) -> tuple[Problem, Path]:
    """The problem, with the initial design of `--start` if that is given, and the output folder."""
    problem, out = problem_of(options)
    return with_start(problem, options.start) if options.start else problem, out


def _checkpoint(problem: Problem, out: Path, resume: bool) -> Checkpoint:
    checkpoint = Checkpoint(out, problem)
    if resume:
        exists = checkpoint.path.exists()
        print(
            "resuming from the checkpoint" if exists else "no checkpoint to resume; starting afresh",
            flush=True,
        )
    return checkpoint


def optimize_and_export(options: Namespace) -> int:
    problem, out = _problem_with_start(options)
    jobs.protect_inputs(problem, out)
    _lock_folder(out, options)
    checkpoint = _checkpoint(problem, out, options.resume)
    with status():
        report = jobs.optimize_and_export(problem, out, options.worker_pool, checkpoint, options.resume)
    return print_report(report, out)


def optimize(options: Namespace) -> int:
    """Optimize and write design.json, with no export. The exit code is 1 if the design misses a limit."""
    problem, out = _problem_with_start(options)
    _lock_folder(out, options)
    checkpoint = _checkpoint(problem, out, options.resume)
    with status():
        design = run_optimizer(problem, None, checkpoint, options.resume).design
    jobs.store_design(design, out)
    checkpoint.remove()
    print_warnings(problem_notices(model_of(problem)))
    assert design.optimization is not None
    summary = design.optimization
    print(f"wrote {out / 'design.json'}; `getcad export` turns it into files")
    print_rows(
        [
            (
                "iterations",
                f"{summary.iterations}, {'converged' if summary.converged else 'stopped at max_iterations'}",
            ),
            ("objective", f"{summary.objective:.6g}"),
            ("volume fraction", f"{summary.volume_fraction:.4f}"),
        ]
    )
    with status(), progress.stage("checking the limits"):
        missed = missed_limits(design)
    for name, message in missed.items():
        print(f"failed {name}: {message}")
    return 1 if missed else 0


def export(options: Namespace) -> int:
    design_dir = options.source if options.source.is_dir() else options.source.parent
    folder.finish_pending(design_dir)
    formats = (
        None if options.formats is None else [name for name in options.formats.split(",") if name.strip()]
    )
    with status():
        with progress.stage("reading the design"):
            design = jobs.with_overrides(load_design(options.source), options.set)
            design = jobs.with_export_settings(
                design, formats=formats, resolution=options.resolution, tolerance=options.tolerance
            )
        _lock_folder(options.out or design_dir, options)
        prepare(options.worker_pool, model_of(design.problem))
        run = Run(jobs.with_history(design, design_dir), [])
        report = jobs.export_and_validate(run, options.out or design_dir, options.worker_pool, fresh=False)
    return print_report(report, options.out or design_dir)


def validate(options: Namespace) -> int:
    if options.source.is_dir():
        _lock_folder(options.source, options)
    with status():
        report = jobs.validate_and_report(options.source, options.worker_pool, options.set)
    return print_report(report, options.source)


def analyse(options: Namespace) -> int:
    problem, out = problem_of(options, optimizing=False)
    out = options.out or out.with_name(f"{out.name}-analysis")
    _lock_folder(out, options)
    prepare(options.worker_pool, model_of(problem), ())
    with status():
        report = jobs.analyse_and_report(problem, options.part, out, options.worker_pool)
    return print_report(report, out)


def init(options: Namespace) -> int:
    if options.sample is None:
        print("samples, for `getcad init NAME`:")
        print_rows(list(samples.catalogue().items()))
    else:
        written = samples.copy_into(Path(), options.sample)
        command = "sweep" if "base = " in written[0].read_text(encoding="utf-8") else "optimize-and-export"
        print(f"wrote {', '.join(map(str, written))}; run it with `getcad {command} {written[0]}`")
    return 0


def sweep(options: Namespace) -> int:
    from getcad.study.plan import load_study
    from getcad.study.sweep import run_study

    study = load_study(source_of(options), options.set)
    out = options.out or Path("out", files.file_stem(study.name))
    _lock_folder(out, options)
    total = len(study.runs)
    with status(), progress.stage("running the study") as stage:
        outcomes = run_study(
            study,
            out,
            options.scheduler,
            options.workers,
            lambda n: stage.done(n / total, f"{n}/{total} runs"),
        )
    failed = [outcome for outcome in outcomes if outcome.status != "passed"]
    print(
        f"{len(outcomes) - len(failed)} of {len(outcomes)} runs passed; see {out / 'results.csv'} and "
        f"{out / 'gallery.html'}"
    )
    print_rows([(outcome.run, f"{outcome.status}: {outcome.message}") for outcome in failed])
    return 1 if failed else 0


def schema(options: Namespace) -> int:
    print(json.dumps(json_schema(), indent=2))
    return 0
