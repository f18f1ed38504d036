from sail_core import load_scenario
from sail_models.load_table import read_table


def test_a_table_of_the_true_sail_is_written_once(sail, tmp_path):
    words = "table", "hold_0", "--set", "truth.sail.boom_length_m=10", "--out", "new/My Sail.csv"
    assert "from 0° to 90°" in sail(*words).ends(0).out
    path = tmp_path / "new/My Sail.csv"
    file = load_scenario("hold_0", {"sail.table_file": path}).sail.table_file
    assert 190 < read_table(file).area_m2 < 205
    assert "exists" in sail(*words[:2], *words[4:]).ends(2).err
    assert path.read_bytes() == file.data
