import joblib
import pytest

import agecomp
from agecomp.replicates import replicate

FISH = agecomp.examples.fish()


def bootstrap(workers):
    return agecomp.estimate(FISH, bootstrap=50, workers=workers).table["se"].tolist()


def test_the_numbers_do_not_depend_on_the_workers():
    assert bootstrap(2) == bootstrap(1)


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client, joblib.parallel_config(backend="dask"):
        assert bootstrap(2) == bootstrap(1)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_work_reports_progress_and_can_be_cancelled():
    seen = []

    def watcher(done):
        seen.append(done)
        if done >= 0.5:
            raise agecomp.Cancelled

    with agecomp.watch(watcher), pytest.raises(agecomp.Cancelled):
        list(replicate(lambda rng: rng.random(), 10, 0))
    assert seen == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5])
