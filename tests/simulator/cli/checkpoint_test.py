"""`--checkpoint` and `--resume`."""
import json
import shutil
import signal
import subprocess
import unittest

from program import PROGRAM, ROOT, SANITIZED, ProgramTest

RUN = ("run", "call-centre", "--until", "20000" if SANITIZED else "300000")
SAVING = ("--checkpoint", "saved", "--checkpoint-every", "0")


class Checkpoint(ProgramTest):
    def stop_once_saved(self, how: signal.Signals, *flags: str) -> tuple[int, str]:
        with subprocess.Popen([PROGRAM, *RUN, *SAVING, "--json", *flags], cwd=self.folder,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as run:
            self.await_file("saved", run, at_least_bytes=5000)
            run.send_signal(how)
            output = run.communicate(timeout=120)[0]
        return run.returncode, output

    def test_a_killed_run_resumes_to_the_same_result_under_any_protocol(self) -> None:
        self.assertEqual(self.stop_once_saved(signal.SIGKILL), (-signal.SIGKILL, ""))
        saved = (self.folder / "saved").read_bytes()
        whole = self.json(*RUN, "--protocol", "sequential")
        for flags in ("--protocol sequential", "--protocol time-warp --processors 2 --host fibre"):
            (self.folder / "saved").write_bytes(saved)
            got = self.json(*RUN, "--checkpoint", "saved", "--resume", *flags.split())
            self.assertEqual((got["digest"], got["nodes"]), (whole["digest"], whole["nodes"]))

    def test_the_totals_of_jobs_are_saved_and_cannot_be_asked_for_only_on_resuming(self) -> None:
        run = ("run", "poisson-tandem", "--until", "20000", "--protocol", "sequential")
        totals = ("--estimate", "sink.mean_total_wait")
        with subprocess.Popen([PROGRAM, *run[:-1], "null-message", *totals, *SAVING],
                              cwd=self.folder, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as first:
            self.await_file("saved", first, at_least_bytes=2000)
            first.kill()
        done = self.tryst(*run, "--checkpoint", "saved", "--resume", code=2)
        self.assertIn("another estimate", done.stderr)
        self.assertEqual(self.json(*run, *totals, "--checkpoint", "saved", "--resume")["nodes"],
                         self.json(*run, *totals)["nodes"])

    def test_sigterm_saves_and_reports_the_run_so_far(self) -> None:
        code, output = self.stop_once_saved(signal.SIGTERM)
        got = json.loads(output)
        self.assertEqual((code, got["status"]), (130, "interrupted"))
        self.assertEqual(got["digest"], self.json("run", "call-centre", "--warmup", "0", "--until",
                                                  str(got["end_time"]))["digest"])
        resumed = self.json(*RUN, "--checkpoint", "saved", "--resume")
        self.assertEqual(resumed["events"] - resumed["sync"]["real_messages"], got["events"])

    def test_a_run_with_no_until_ends_at_its_last_event(self) -> None:
        for _ in range(2):
            self.assertEqual(self.json("run", "fork-merge", *SAVING, "--resume")["end_time"], 184)

    def test_a_file_that_does_not_fit_is_refused_and_left_alone(self) -> None:
        short = ("run", "ring", "--until", "200", "--checkpoint", "saved")
        self.tryst(*short, "--checkpoint-every", "0")
        good = (self.folder / "saved").read_bytes()
        for content, flags, message in [
            (good[:-1], "", "cut short"),
            (good[:20], "", "ends too soon"),
            (good[:200] + bytes([good[200] ^ 1]) + good[201:], "", "damaged"),
            (good[:17] + b"\x03" + good[18:], "", "a later tryst"),
            (b"name: ring\n", "", "not a checkpoint"),
            (good, "--set n=7", "another model, with the param n: 8, where this run has 7"),
            (good, "--seed 2", "another seed: 1, where this run has 2"),
            (good, "--seed 2 --interval 50", "interval: none, where this run has 50; and another"),
            (good, "--replications 2", "cannot go with replications"),
        ]:
            (self.folder / "saved").write_bytes(content)
            refused = self.tryst(*short, "--resume", *flags.split(), code=2)
            self.assertIn(message, refused.stderr)
            self.assertEqual((self.folder / "saved").read_bytes(), content)

    def test_a_refusal_names_the_node_that_was_edited(self) -> None:
        model = "nodes: {a: {kind: source, times: [1]}, b: {kind: delay, service: 2}}\n" \
                "links: [a -> b]"
        self.tryst("run", "-", *SAVING, stdin=model)
        for old, new, message in [("2}", "3}", "differs in the node 'b'"),
                                  ("a -> b", "{path: a -> b, delay: 1}", "the links")]:
            self.assertIn(message, self.tryst("run", "-", *SAVING, "--resume", code=2,
                                              stdin=model.replace(old, new)).stderr)

    def test_a_released_checkpoint_has_only_hashes_and_yet_its_setting_is_named(self) -> None:
        release = ROOT / "tests/compatibility/0.1"
        shutil.copy(release / "checkpoint", self.folder)
        stored = json.loads((release / "result.json").read_text())
        for key, value in [("seed", 99), ("until", 9000), ("warmup", 0.5), ("resolution", 0.001)]:
            done = self.tryst("run", str(release / "model.yaml"), "--checkpoint", "checkpoint",
                              "--resume", f"--{key}={value}", code=2)
            self.assertIn(f"another {key}: {stored[key]}, where this run has {value}", done.stderr)


if __name__ == "__main__":
    unittest.main()
