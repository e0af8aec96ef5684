"""Workflows of the usual shapes and of any size, in each format that amphi-workflow reads."""
import json
import random
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Iterator


@dataclass(frozen=True)
class Task:
    name: str
    seconds: float
    parents: list[str]
    inputs: list[str]
    output: str
    hosts: int = 1


Shape = Callable[[int], Iterator[Task]]
Format = Callable[[Iterable[Task]], Iterator[str]]
FILE_BYTES = 100_000


def graph(tasks: int, parents_of: Callable[[int], Iterable[int]]) -> Iterator[Task]:
    """Each task writes one file, and reads those of its parents."""
    draw = random.Random(1)
    for task in range(tasks):
        parents = list(parents_of(task))
        seconds = round(draw.uniform(0.1, 10), 2)
        yield Task(f"t{task}", seconds, [f"t{p}" for p in parents], [f"f{p}" for p in parents], f"f{task}")


def bag(tasks: int) -> Iterator[Task]:
    return graph(tasks, lambda task: [])


def chain(tasks: int) -> Iterator[Task]:
    return graph(tasks, lambda task: [task - 1] if task else [])


def layers(tasks: int) -> Iterator[Task]:
    """Twenty layers, in which each task has two parents."""
    draw, width = random.Random(2), tasks // 20

    def parents_of(task: int) -> list[int]:
        first = task - task % width
        return draw.sample(range(first - width, first), 2) if first else []

    return graph(tasks, parents_of)


def fork_join(tasks: int) -> Iterator[Task]:
    """All read the first task's file, and the last reads all of theirs."""
    return graph(tasks, lambda task: range(1, task) if task == tasks - 1 else [0] if task else [])


def shared_file(tasks: int) -> Iterator[Task]:
    """A chain in which all read and write the same file."""
    return (Task(task.name, task.seconds, task.parents, ["state"], "state") for task in chain(tasks))


def parallel_layers(tasks: int) -> Iterator[Task]:
    """Every other task takes two hosts, which only DOT can say."""
    for index, task in enumerate(layers(tasks)):
        yield Task(task.name, task.seconds, task.parents, task.inputs, task.output, 1 + index % 2)


def dot(tasks: Iterable[Task]) -> Iterator[str]:
    yield "digraph {"
    for task in tasks:
        yield f'{task.name} [size="{task.seconds}e9" hosts={task.hosts}]'
        yield from (f"{parent} -> {task.name} [size={FILE_BYTES}]" for parent in task.parents)
    yield "}"


def dax(tasks: Iterable[Task]) -> Iterator[str]:
    yield '<adag version="2.1">'
    for task in tasks:
        yield f'<job id="{task.name}" runtime="{task.seconds}">'
        yield from (f'<uses file="{file}" link="input" size="{FILE_BYTES}"/>' for file in task.inputs)
        yield f'<uses file="{task.output}" link="output" size="{FILE_BYTES}"/></job><child ref="{task.name}">'
        yield from (f'<parent ref="{parent}"/>' for parent in task.parents)
        yield "</child>"
    yield "</adag>"


def items(entries: Iterable[dict[str, Any]]) -> Iterator[str]:
    return ("," * (index > 0) + json.dumps(entry) for index, entry in enumerate(entries))


def wfformat_1_4(tasks: Iterable[Task]) -> Iterator[str]:
    def entry(task: Task) -> dict[str, Any]:
        links = [(file, "input") for file in task.inputs] + [(task.output, "output")]
        files = [{"name": file, "link": link, "sizeInBytes": FILE_BYTES} for file, link in links]
        return {"name": task.name, "runtimeInSeconds": task.seconds, "parents": task.parents, "files": files}

    yield '{"schemaVersion": "1.4", "workflow": {"tasks": ['
    yield from items(map(entry, tasks))
    yield "]}}"


def wfformat_1_5(tasks: Iterable[Task]) -> Iterator[str]:
    listed = list(tasks)
    yield '{"schemaVersion": "1.5", "workflow": {"specification": {"tasks": ['
    yield from items(
        {"id": task.name, "parents": task.parents, "inputFiles": task.inputs, "outputFiles": [task.output]}
        for task in listed
    )
    yield '], "files": ['
    yield from items({"id": file, "sizeInBytes": FILE_BYTES} for file in {task.output: 0 for task in listed})
    yield ']}, "execution": {"tasks": ['
    yield from items({"id": task.name, "runtimeInSeconds": task.seconds} for task in listed)
    yield "]}}}"
