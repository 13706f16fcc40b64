import pytest

from tests.fleet.support import add_plant
from tests.support import LOOP_RULES, write


@pytest.fixture
def fleet(tmp_path):
    folder = tmp_path / "plants"
    write(folder / "rules/loop.rules", LOOP_RULES)
    write(folder / "plant.toml", 'rulesets = ["rules"]\n')
    add_plant(folder / "sound/log.parquet")
    add_plant(folder / "hot.parquet", hot_days=[29])
    add_plant(folder / "mended/log.parquet", dry_days=[2])
    add_plant(folder / "dry/log.parquet", dry_days=[27, 28])
    write(folder / "dry/plant.toml", 'name = "<script>x</script>"\nrulesets = ["../rules"]\n')
    return folder
