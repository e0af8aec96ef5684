import unittest

from harness import AppTest


# A metric that each app records only once its work is done.
RESULTS = {"bittorrent": "download_time", "chord": "ring_size", "gossip": "members_in_view",
           "kademlia": "get_time", "matrix": "error", "raft": "writes_kept", "replay": "makespan",
           "volunteer": "makespan", "workflow": "makespan"}


class Defaults(AppTest):
    def test_every_app_works_in_every_mode_with_no_arguments(self):
        for self.app, result in RESULTS.items():
            for mode in ("sim", "check", "run"):
                with self.subTest(app=self.app, mode=mode):
                    self.assertIn(result, self.passes(mode))


if __name__ == "__main__":
    unittest.main()
