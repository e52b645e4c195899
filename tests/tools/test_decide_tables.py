"""The tool finds the tables of classes in a folder, in each layout, and passes over other files."""

from tools.decide_tables import main, read_table

FILES = {
    "sparse": "+1 1:1 2:5\n-1 1:2\n-1 1:4 2:1\n",
    "last.csv": "a,b,label\n1,5,0\n2,NA,1\n2,0,1\n4,1,1\n",
    "second.data": "1,M,5\n2,B,0\n4,B,1\n",
}


def test_each_layout_gives_the_same_table_and_four_decided_fits(tmp_path, capsys):
    (tmp_path / "README.md").write_text("# Data\n")
    (tmp_path / "regression.csv").write_text("1,0.5\n2,0.7\n3,0.1\n")
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
        points, labels = read_table(tmp_path / name)
        assert points.tolist() == [[1, 5], [2, 0], [4, 1]]
        assert labels[0] != labels[1] == labels[2]
    assert main([str(tmp_path)]) == 0
    assert "12 of 12 fits" in capsys.readouterr().out
