"""The BitTorrent service: share and fetch in sim, check and run, and as open nodes with real files."""
import hashlib
import json
import os
import random
import re
import resource
import signal
import subprocess
import unittest

from harness import BIN, PATIENCE, SOURCE, AppTest, eventually, free_ports

PROGRAM = BIN / "amphi-bittorrent"
BLOCK = 256 * 1024
# 115 blocks, four to a piece.
SEED = "--agent 'share made-up 7000 size 3e7 pieces 30'"


def id_of(content):
    digests = [hashlib.sha256(content[at:at + BLOCK]).digest() for at in range(0, len(content), BLOCK)]
    return hashlib.sha256(len(content).to_bytes(8, "big") + b"".join(digests)).hexdigest()


class Modes(AppTest):
    app = "bittorrent"

    def test_downloaders_finish_after_the_seed_has_gone(self):
        self.write("faults", "5s crash share\n")
        self.write("late.xml", """<platform version="4.1">
            <actor host="a" function="share"><argument value="made-up"/><argument value="7000"/></actor>
            <actor host="b" function="fetch">
              <argument value="made-up"/><argument value="7000"/><argument value="a:7000"/></actor>
            <actor host="c" function="fetch" start_time="10">
              <argument value="made-up"/><argument value="0"/><argument value="b:7000"/>
              <prop id="nat" value="true"/></actor>
            </platform>""")
        metrics = self.passes("sim --deployment late.xml --faults faults --until 20s")
        self.assertEqual(metrics["download_time"]["count"], 2)
        self.assertEqual([metrics[f"{role}_uploads"]["sum"] for role in ("share", "fetch")], [1e7, 1e7])

    def test_a_swarm_larger_than_one_member_can_hold_shares_the_work(self):
        metrics = self.passes("sim --agent 'share made-up 7000 size 4e6' "
                              "--agent 'fetch:55 made-up 0 node-0:7000' --until 25s")
        self.assertEqual(metrics["download_time"]["count"], 55)
        self.assertGreater(metrics["fetch_uploads"]["sum"], 4 * metrics["share_uploads"]["sum"])

    def test_a_restart_fetches_only_what_is_missing(self):
        self.write("faults", "150ms crash fetch\n1s restart fetch\n")
        metrics = self.passes(f"sim {SEED} --agent 'fetch made-up 0 node-0:7000' --faults faults --until 9s")
        self.assertGreater(metrics["resumed_bytes"]["sum"], 1e7)
        self.assertEqual(metrics["resumed_bytes"]["sum"] + metrics["downloaded_bytes"]["sum"], 3e7)

    def test_a_file_of_over_4_gib(self):
        metrics = self.passes("sim --agent 'share made-up 7000 size 4294967297 pieces 64' "
                              "--agent 'fetch made-up 0 node-0:7000' --until 60s")
        self.assertEqual(metrics["downloaded_bytes"]["sum"], 2**32 + 1)

    def test_no_crash_or_loss_leaves_a_bad_piece_or_a_stuck_download(self):
        for pieces in (2, 4):
            self.passes(f"check --agent 'share made-up 7000 size 1e6 pieces {pieces}' --until 50s --drops 1 "
                        "--agent 'fetch:2 made-up 7000 node-0:7000 patience 45s' --crashes 2 --restart share "
                        "--restart fetch --strategy random --executions 100")

    def test_a_download_that_nobody_serves_runs_out_of_patience(self):
        self.write("faults", "100ms crash share\n")
        self.fails(f"sim {SEED} --agent 'fetch made-up 0 node-0:7000 patience 9s' --faults faults --until 20s",
                   "nothing of made-up has come for 9 s")

    def test_files_of_awkward_sizes_arrive_whole(self):
        sizes = [0, 1, BLOCK, 3 * BLOCK + 1]
        members = ""
        for number, size in enumerate(sizes):
            self.write(f"{size}.in", random.Random(size).randbytes(size))
            members += f" --agent 'share {size}.in 1' --agent 'fetch {size}.out 0 node-{2 * number}:1'"
        self.passes(f"sim {members} --until 2s")
        for size in sizes:
            self.assertEqual((self.folder / f"{size}.out").read_bytes(), random.Random(size).randbytes(size))
        self.assertEqual(list(self.folder.glob("*.part")), [])

    def test_real_processes_of_a_run_trade_a_file(self):
        content = random.Random(1).randbytes(5 * BLOCK)
        self.write("original", content)
        run = self.start(*self.command("run --agent 'share original 1' --agent 'fetch copy 0 node-0:1'"),
                         reports=False, cwd=self.folder)
        run.await_line("sharing copy")
        run.process.terminate()
        self.assert_ends(run, 130)
        self.assertEqual((self.folder / "copy").read_bytes(), content)

    def test_another_file_is_neither_fetched_nor_overwritten(self):
        self.write("original", b"right")
        self.write("mine", b"other")
        seed = "sim --until 9s --agent 'share original 1'"
        self.refuses(f"{seed} --agent 'fetch copy 0 node-0:1 id {id_of(b'wrong')}'", "shares another file")
        self.refuses(f"{seed} --agent 'fetch mine 0 node-0:1'",
                     f"mine: is not the file with the id {id_of(b'right')}")
        self.assertEqual(sorted(os.listdir(self.folder)), ["mine", "original", "report.json"])
        self.assertEqual((self.folder / "mine").read_bytes(), b"other")
        self.assertNotIn("share_uploads", self.passes(f"{seed} --agent 'fetch original 0 node-0:1'"))

    def test_wrong_arguments_are_named(self):
        for arguments, cause in [("share", "write share FILE PORT"), ("share no 1", "no: cannot be read"),
                                 ("share . 1", "not a regular file"), ("fetch a 1", "needs the HOST:PORT"),
                                 ("fetch a node-0:1", "own PORT"), ("fetch a 1 b:1 id 12", "64 hexadecimal"),
                                 ("fetch a 1 7000", '"7000" is not HOST:PORT')]:
            self.refuses(f"sim --agent '{arguments}' --until 1s", cause)


class Rogues(AppTest):
    def command(self, options):
        return [BIN.parent / "tests/apps/bittorrent_rogue", *super().command(options)[1:]]

    def test_each_is_dropped_and_the_download_is_right(self):
        for pieces in (30, 4096):
            for mischief in ["bitfield 3", "have -1", "have 4096", "request -1", "request 115", "block -1",
                             "block 115", "length", "corrupt 0", "corrupt 3", "silence"]:
                with self.subTest(mischief, pieces=pieces):
                    metrics = self.passes(f"sim --agent 'share made-up 1 size 3e7 pieces {pieces}' --until 40s "
                                          "--agent 'fetch made-up 1 node-0:1' "
                                          f"--agent 'rogue node-1:1 {mischief}'")
                    for name in ("dropped_peers", "shunned", "download_time"):
                        self.assertEqual(metrics[name]["count"], 1, name)

    def test_one_that_does_not_prove_to_read_is_sent_little(self):
        metrics = self.passes(f"sim {SEED} --agent 'rogue node-0:7000 flood' --until 9s")
        self.assertEqual([metrics[name]["count"] for name in ("share_uploads", "shunned")], [97, 1])


class OpenNodes(AppTest):
    def setUp(self):
        super().setUp()
        self.content = random.Random(1).randbytes(12 * BLOCK + 5)
        self.id = id_of(self.content)
        self.ports = free_ports(3)
        self.hosts = [f"127.0.0.1:{port}" for port in self.ports]
        self.partial = self.folder / f"copy.{self.id[:16]}.part"
        self.write("original", self.content)

    def member(self, *words, **options):
        return self.start(PROGRAM, "agent", *words, "--open", "--public", cwd=self.folder, **options)

    def seed(self):
        seed = self.member("share", "original", self.ports[0])
        seed.await_line(f"sharing original, id {self.id}")
        return seed

    def status(self, host):
        done = subprocess.run([PROGRAM, "call", host, "Status", "{}", "--public"], capture_output=True,
                              timeout=PATIENCE)
        return json.loads(done.stdout) if done.returncode == 0 else {}

    def overwrite(self, path, offset, data):
        """Keeps the time of the last change, as a failing disk would."""
        before = path.stat()
        with open(path, "r+b") as file:
            file.seek(offset)
            file.write(data)
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def stuck_download(self, *options):
        """A member that has all pieces but the last, and nobody to give it that."""
        self.partial.write_bytes(self.content[:-5])
        seed = self.seed()
        self.overwrite(self.folder / "original", len(self.content) - 1, b"x")
        member = self.member("fetch", "copy", self.ports[1], self.hosts[0], *options)
        member.await_line("dropped .*: it sends piece 12, which is corrupt")
        seed.process.kill()
        self.write("good", self.content)
        return member

    def test_a_member_behind_a_nat_fetches(self):
        self.seed()
        hidden = self.member("fetch", "copy", 0, self.hosts[0], "id", self.id, "--outbound-only")
        eventually(lambda: self.status(self.hosts[0])["uploaded"] == len(self.content), lambda: hidden.output)
        hidden.await_line("sharing copy")
        hidden.process.terminate()
        self.assert_ends(hidden, 0)
        self.assertEqual((self.folder / "copy").read_bytes(), self.content)
        eventually(lambda: self.status(self.hosts[0])["neighbours"] == 0, "the seed is told")

    def test_a_killed_download_keeps_its_good_pieces_and_only_those(self):
        member = self.stuck_download("--storage", "state")
        status = self.status(self.hosts[1])
        self.assertEqual((status["state"], status["id"], status["have"]), ("fetching", self.id, 12 * BLOCK))
        second = self.member("fetch", "copy", 0, self.hosts[1])
        self.assertIn("is being fetched by another process", self.assert_ends(second, 2).output)
        member.process.kill()
        member.wait()
        self.assertFalse((self.folder / "copy").exists())

        self.overwrite(self.partial, 5 * BLOCK + 9, b"torn")
        member = self.member("fetch", "copy", self.ports[1], self.hosts[0], "stay", 0, "--storage", "state")
        member.await_line(f"{11 * BLOCK} of {len(self.content)} bytes are here")
        self.member("share", "good", 0, self.hosts[1], "--outbound-only")
        self.assert_ends(member, 0)
        self.assertEqual(member.report["metrics"]["downloaded_bytes"]["sum"], BLOCK + 5)
        self.assertEqual((self.folder / "copy").read_bytes(), self.content)
        self.assertFalse(self.partial.exists())

    def test_a_file_that_appears_meanwhile_is_kept(self):
        member = self.stuck_download()
        self.write("copy", b"mine")
        self.member("share", "good", 0, self.hosts[1])
        self.assertIn("another file has taken the name copy", self.assert_ends(member, 2).output)
        self.assertEqual((self.folder / "copy").read_bytes(), b"mine")
        self.assertEqual(self.partial.read_bytes(), self.content)

    def test_a_download_that_another_program_changes_is_not_finished(self):
        member = self.stuck_download()
        with open(self.partial, "r+b") as file:
            file.write(b"scribble")
        self.member("share", "good", 0, self.hosts[1])
        self.assertIn("was changed by another program", self.assert_ends(member, 2).output)
        self.assertFalse((self.folder / "copy").exists())

    def test_a_file_that_changes_is_not_shared(self):
        seed = self.seed()
        self.write("original", self.content + b"more")
        self.member("fetch", "copy", 0, self.hosts[0])
        self.assertIn("original: has changed while it was shared", self.assert_ends(seed, 2).output)

    def test_a_file_that_does_not_fit_is_refused(self):
        self.seed()
        member = self.member("fetch", "copy", 0, self.hosts[0],
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (BLOCK, BLOCK)))
        self.assertIn(".part: cannot be written: File too large", self.assert_ends(member, 2).output)
        self.assertEqual(list(self.folder.glob("copy*")), [])

    def test_the_manual_does_as_it_says(self):
        page = (SOURCE / "docs/services/bittorrent.md").read_text().replace("\\\n", "")
        for shown, port in zip((7001, 7002, 7003), self.ports):
            page = re.sub(rf"\b{shown}\b", str(port), page)
        blocks = "".join(re.findall(r"^```console\n(.*?)^```", page, re.M | re.S))
        commands = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", blocks, re.M)
        self.assertEqual(len(commands), 8)
        env = os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}"}
        staying = []
        for command, shown in commands:
            if len(staying) == 2:
                staying[0].process.send_signal(signal.SIGINT)
                self.assert_ends(staying.pop(0), 0)
            run = self.start("sh", "-c", f"exec {command}", reports=False, cwd=self.folder, env=env)
            if "--open" in command and "stay" not in command:
                staying.append(run)
            else:
                self.assert_ends(run, 0)
            for line in shown.splitlines():
                run.await_line(".*".join(map(re.escape, line.split("..."))))


if __name__ == "__main__":
    unittest.main()
