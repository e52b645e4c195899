"""Write what a release makes from small made-up data, for the tests of every later release to open.

    PYTHONPATH=CHECKOUT python tests/released/freeze.py tests/frozen/COMMIT

CHECKOUT holds the released commit, and RELEASES has its recipe. The folder must not exist: frozen files are
never made again. The recipe of 228b9c3 runs svm-train and liblinear-train; the tests do not.
"""

import contextlib
import inspect
import io
import json
import lzma
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

import verified

# 30b54e5

PROBLEMS = {
    "singular": {"Q": [[1, 1], [1, 1]], "a": [1, "5/4"], "upper": [1, "4/5"]},
    "narrow": {"Q": [[1, 1], [1, 1]], "a": [1, "1.0001"], "upper": [1, "0.9"]},
    "interior": {"Q": [[1, "0.9"], ["0.9", 1]], "a": [1, 1], "upper": 5},
    "duplicates": {"Q": [[2, 1, 2], [1, 2, 1], [2, 1, 2]], "a": [2, 2, 2], "upper": [1, 1, 2]},
    "dependent": {"factor": [[1, 0], [2, 0], [1, 1], [1, 2]], "a": [1, 2, 1, 1], "upper": 1},
    "pushed": {"factor": [[1], [2], [-1]], "a": [1, 2, -1], "upper": 1},
    "screened": {"Q": [[1, 1], [1, 1]], "a": [1, 2], "upper": [2, 1]},
    "open": {
        "factor": [[1, 2], [0, 0], [2, 1], [1, 1]],
        "a": [3, 1, -1, 2],
        "lower": [None, -1, 0, "1/2"],
        "upper": ["inf", 2, None, "1/2"],
        "ridge": ["1/4", 0, 0, 0],
    },
    "separable": {"Q": [[0, 0], [0, 3]], "a": [-1, 1], "lower": [-1, 2], "upper": 2},
    "no-rate": {"factor": [[2], [-2]], "a": [2, -5], "upper": None},
    "unbounded": {"Q": [[1, -1], [-1, 1]], "a": [1, 1], "upper": None},
}
TEXTS = {
    "six.svm": "+1 1:1 2:2\n-1 1:1.5 2:-1\n-1 1:-0.5 2:1\n+1 1:0.1 4:3\n+1 1:4 2:5 4:1\n-1 1:1 2:1.5 4:0.5\n",
    "bare.csv": "1,2,7\n1.5,-1,3\n-0.5,1,3\n0.25,3,7\n",
    "kernel.csv": "yes,2,1,1\nno,1,1,0\nno,1,0,1\n",
    "dwarfed.svm": "+1 1:1e150 2:1\n-1 1:3e150 2:2\n+1 1:4e150 2:-1\n-1 1:2e150 2:3\n-1 1:7e150 2:-2\n",
    "weights.txt": "1\n2\n0.25\n0\n1\n3\n",
    "start.txt": "1\n0\n",
    "rough.txt": "0.25 1\n",
    "rougher.txt": "0.5 0.9\n",
    "order-from-1.txt": "3\n1\n6\n2\n5\n4\n",
    "order-from-0.txt": "2\n3\n1\n0\n",
}
TABLE = "x;espèce;y;note\n1;a;2;\n9;c;9;\n1,5;b;-1;odd\n-0,5;b;1;\n6;a;7,25;\n2;c;0;\n"
READING = "--format csv --label-column espèce --ignore-columns note --header --delimiter ; --decimal ,"

CERTIFY = {
    "linear": "--data six.svm",
    "compare": "--data six.svm --kernel rbf --gamma 1/2 -C 10 --compare",
    "gamma-ratio": "--data six.svm --kernel rbf --gamma-ratio 3 --scale --embed-data",
    "polynomial": "--data six.svm --kernel polynomial --gamma 0.5 --degree 2 --coef0 1",
    "poly-defaults": "--data six.svm --kernel poly --format libsvm --arithmetic arb --seed 7",
    "precomputed": "--data kernel.csv --label-column 1 --kernel precomputed --ridge 0.1",
    "squared-hinge": "--data six.svm --loss squared-hinge --bias 1 --compare",
    "weights": "--data six.svm --loss hinge --sample-weights weights.txt --class-weight 1=2 -C 1/2",
    "balanced": "--data six.svm --sample-weights weights.txt --class-weight balanced",
    "any-order": "--data six.svm --order any --levels",
    "permutation": "--data six.svm --order order-from-1.txt",
    "one-sweep": "--data six.svm -C 0.001 --levels",
    "pair": f"--data table.csv {READING} --encoding cp1252 --classes b a",
    "rest": f"--data table.csv {READING} --classes a --class-weight a=3 rest=1/2",
    "no-header": "--data bare.csv --no-header --label-column 3",
    "named": "--dataset sonar -C 0.01",
    "named-any-order": "--dataset sonar --kernel rbf --order any",
    "levels": "--problem singular.json --tolerance 1e-3 --start start.txt",
    "sublevel": "--problem singular.json --sublevel 1/100 --compare",
    "precise": "--problem narrow.json --levels",
    "box-file": "--problem large.npz",
    "interior": "--problem interior.json --compare",
    "ridge": "--problem box.npz --ridge 1/3",
    "duplicates": "--problem duplicates.json --compare",
    "dependent": "--problem dependent.json --compare",
    "pushed": "--problem pushed.json --tolerance 0.1",
    "screening": "--problem screened.json --reference rough.txt --reference rougher.txt --refine 2",
    "open": "--problem open.json --order order-from-0.txt",
    "separable": "--problem separable.json --levels",
    "no-rate": "--problem no-rate.json",
    "unbounded": "--problem unbounded.json",
}
STUDIES = {
    "grid": "grid --data six.svm --kernel linear rbf -C 1 10 --gamma-ratio 1/3",
    "levels": f"grid --data table.csv {READING} --classes a b --kernel polynomial --degree 2 --coef0 1 "
    "--gamma 1/2 -C 1 --loss squared-hinge --bias 1 --scale --order any --no-compare "
    "--levels --tolerance 1e-3",
    "named": "grid --dataset sonar --kernel linear -C 0.01 --no-compare",
    "inconclusive": "grid --data dwarfed.svm --kernel linear -C 1",
    "orders": "orders --data six.svm --kernel rbf -C 10 --count 3 --first-seed 5 --max-sweeps 500 "
    "--tolerance 1e-6",
}
# Run first in the folder `grid`, so that it has a cell in earlier/.
SET_ASIDE = "grid --data six.svm --kernel linear -C 1/2"

# 228b9c3

ADDED_PROBLEMS = {
    "singular": PROBLEMS["singular"],
    "narrow": PROBLEMS["narrow"],  # slow enough for why_slow
    "no-rate": PROBLEMS["no-rate"],
    "open": {"factor": [[1, 0], [-1, 0], [1, 1], [0, 1], [0, 1]], "a": [1, -1, 2, 1, 0], "upper": None},
    "skewed": {"Q": [[2, 1], ["1.01", 2]], "a": 1, "upper": 1},
}
ADDED_TEXTS = {
    "six.svm": TEXTS["six.svm"],
    "start.txt": TEXTS["start.txt"],
    "weights.txt": "1\n2\n0.25\n0\n1\n3\n1\n1\n0.5\n1\n1\n2\n",
    "holes.csv": "size,colour,label\n1,red,yes\n?,blue,no\n2,Blue,no\n9,Red,yes\n0.5,green,no\n3,green,\n",
    "skewed.csv": "yes,2,1,1\nno,1.01,2,0\nno,1,0,1\n",
    "dense.arff": "@relation r\n@attribute u numeric\n@attribute v real\n@attribute kind {a,b}\n@data\n"
    "0.1,2,a\n1.5,-1,b\n-0.5,1,b\n",
    "sparse.arff": "@relation r\n@attribute u numeric\n@attribute v real\n@attribute kind {a,b}\n@data\n"
    "{0 0.1,1 2}\n{0 1.5,2 b}\n{1 1,2 b}\n",
    "row-names.csv": '"u","v","label"\n"1",0.1,2,"a"\n"2",1.5,-1,"b"\n"3",-0.5,1,"b"\n',
    "origin.svm": "1 1:0.5\n0 3:0.25\n",
}
ADDED_CERTIFY = {
    "count": "--data six.svm --count",
    "count-start": "--problem singular.json --count --tolerance 1e-3 --start start.txt",
    "shuffled": "--data six.svm --order shuffled",
    "shuffled-levels": "--data six.svm --loss squared_hinge --bias 1 --order shuffled --levels --compare",
    "shuffled-box": "--problem singular.json --order shuffled --sublevel 1/100 --seed 3",
    "open-sides": "--problem open.json",
    "no-rate": "--problem no-rate.json --levels",
    "gamma-scale": "--data six.svm --kernel rbf --gamma scale",
    "gamma-auto": "--data six.svm --kernel poly --gamma auto",
    "mended": "--data holes.csv --one-hot --drop-incomplete",
    "mended-embedded": "--data holes.csv --one-hot --drop-incomplete --embed-data",
    "skewed-kernel": "--data skewed.csv --label-column 1 --kernel precomputed --symmetrize",
    "skewed-box": "--problem skewed.json --symmetrize",
    "arff": "--data dense.arff",
    "sparse-arff": "--data sparse.arff",
    "row-names": "--data row-names.csv",
    "workbook": "--data book.xlsx",
    "matlab": "--problem box.mat",
}
# Each model's training command, and the flags of `certify` beside --model.
MODEL_FILES = {
    "liblinear-1": ("liblinear-train -s 1 -c 4 -B 2 two.svm", "--data two.svm -C 4 --test two-test.svm"),
    "liblinear-2": ("liblinear-train -s 2 -w1 3 two.svm", "--data two.svm --class-weight 1=3 --embed-data"),
    "liblinear-3": ("liblinear-train -s 3 -c 4 -B 1 -e 100 two.svm", "--data two.svm -C 4 --arithmetic arb"),
    "liblinear-three": (
        "liblinear-train -s 1 -B 1 -w2 2 three.svm",
        "--data three.svm --class-weight 2=2 --test three-test.svm",
    ),
    "libsvm-linear": ("svm-train -t 0 -c 4 two.svm", "--data two.csv -C 4 --test two-test.csv"),
    "libsvm-poly": (
        "svm-train -t 1 -d 2 -g 0.5 -r 1 two.svm",
        "--data two.svm --sample-weights weights.txt",
    ),
    "libsvm-rbf": ("svm-train -g 0.5 -c 4 two.svm", "--data two.svm -C 4 --test two-test.svm"),
    "libsvm-precomputed": ("svm-train -t 4 kernel.svm", "--data kernel.svm --test kernel-test.svm"),
    "libsvm-three": ("svm-train -g 0.5 -c 2 three.svm", "--data three.svm -C 2 --test three-test.svm"),
    "wrong-cost": ("svm-train -g 0.5 -c 4 two.svm", "--data two.svm"),
    # Every α is at C, and the optimal intercepts fill an interval that gives either prediction.
    "undecidable": ("svm-train -t 0 -c 0.001 two.svm", "--data two.svm -C 0.001 --test origin.svm"),
}
ADDED_STUDIES = {
    "shuffled": "grid --data six.svm --kernel linear rbf --gamma scale -C 1 --order shuffled --levels",
    "count": "grid --data holes.csv --one-hot --drop-incomplete --kernel linear -C 1 --count --no-compare",
    "orders": "orders --data six.svm -C 10 --count 2 --count-sweeps --tolerance 1e-6 --no-compare",
}


def run(module, words):
    """Return the command's exit status and the JSON that it prints."""
    sys.argv = [module, *words.split(), "--json"]
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed):
            runpy.run_module(module, run_name="__main__")
    except SystemExit as stop:
        return stop.code, json.loads(printed.getvalue())


def write_texts(problems, texts):
    for name, problem in problems.items():
        Path(f"{name}.json").write_text(json.dumps(problem) + "\n")
    for name, text in texts.items():
        Path(name).write_text(text)


def write_certificates(cases):
    commands = {}
    for name, flags in cases.items():
        status, printed = run("verified.certify", flags)
        path = Path(printed["certificate"]).rename(f"{name}.certificate.json")
        commands[name] = {"flags": flags, "status": status, "default": printed["certificate"]}
        commands[name]["rows"] = getattr(verified.load(path), "rows", None)
    return commands


def write_studies(cases):
    commands = {}
    for name, flags in cases.items():
        status, printed = run("verified.study", f"{flags} --out ../studies/{name}")
        commands[name] = {"flags": flags, "status": status, "printed": printed}
    return commands


def freeze_30b54e5():
    write_texts(PROBLEMS, TEXTS)
    Path("table.csv").write_text(TABLE, encoding="cp1252")
    np.savez_compressed("box.npz", Q=[[2, 0.1], [0.1, 2]], a=[1, 5], lower=-np.inf, upper=[1, 2])
    np.savez_compressed("large.npz", Q=np.eye(101) + 1, a=np.arange(101) - 98, upper=1)  # too large to embed
    certify = write_certificates(CERTIFY)
    X = [[0.1, 2], [1.5, -1], [-0.5, 1]]
    y = [1, -1, -1]
    verified.svm(X, y, C=0.1).certify().save("arrays.certificate.json")
    verified.svm(X, y, C=0.1).certify(embed_data=False).save("../without-data.json")
    run("exact", "--delta 1/10 --out ../exact.json")
    run("verified.study", f"{SET_ASIDE} --out ../studies/grid")
    return {"certify": certify, "study": write_studies(STUDIES)}


def write_libsvm(name, table, labels, serial=False):
    lines = []
    for number, (row, label) in enumerate(zip(table, labels, strict=True), 1):
        entries = [f"{index}:{value:g}" for index, value in enumerate(row, 1) if value or serial]
        lines.append(" ".join([str(label), *[f"0:{number}"] * serial, *entries]) + "\n")
    Path(name).write_text("".join(lines))


def write_added_inputs(calls):
    import openpyxl

    write_texts(ADDED_PROBLEMS, ADDED_TEXTS)
    book = openpyxl.Workbook()
    for row in (["u", "v", "label"], [0.1, 2, "a"], [1.5, -1, "b"], [-0.5, 1, "b"]):
        book.active.append(row)
    book.save("book.xlsx")
    box = {"Q": scipy.sparse.csc_matrix([[2, 0.1], [0.1, 2]]), "a": [[1], [5]], "upper": [1, np.inf]}
    scipy.io.savemat("box.mat", box, do_compression=True)

    two_test = calls.TESTED["y_test"]
    numbered = {"a": 3, "b": 1, "c": 2}  # the libraries then list the classes out of order
    write_libsvm("two.svm", calls.X, calls.TWO)
    write_libsvm("two-test.svm", calls.X_TEST, two_test)
    write_libsvm("three.svm", calls.X, map(numbered.get, calls.THREE))
    write_libsvm("three-test.svm", calls.X_TEST, map(numbered.get, calls.TESTED_THREE["y_test"]))
    write_libsvm("kernel.svm", calls.DEFINITE[:6, :6], calls.TWO[:6], serial=True)
    write_libsvm("kernel-test.svm", calls.X_TEST @ calls.X[:6].T, two_test, serial=True)
    for name, table, labels in (("two", calls.X, calls.TWO), ("two-test", calls.X_TEST, two_test)):
        np.savetxt(f"{name}.csv", np.c_[table, labels], "%g", ",", header="u,v,w,label", comments="")


def write_model_files():
    commands = {}
    for name, (training, flags) in MODEL_FILES.items():
        subprocess.run([*training.split(), f"{name}.model"], check=True, capture_output=True)
        flags = f"--model {name}.model {flags}"
        status, printed = run("verified.certify", flags)
        del printed["signer"], printed["audit_command"]  # they name folders of this machine
        printed["certificates"] = [each["file"] for each in printed["certificates"]]
        commands[name] = {"flags": flags, "status": status, "printed": printed}
    return commands


def write_large():
    """Only large problems get packed points or sparse features, so these files are compressed."""
    Path("../large").mkdir()
    wide = np.c_[np.ones(100), np.kron(np.eye(100), np.ones(101))]
    write_libsvm("../large/sparse.svm", wide, np.arange(100) % 2)
    Path("../large/packed.svm").write_text("-1 1:2\n" + "+1 1:1\n" * 100_000)
    for name, flags in (("sparse", "--embed-data"), ("packed", "-C 1e-9")):
        run("verified.certify", f"--data ../large/{name}.svm {flags} --out ../large/{name}.certificate.json")
    for path in list(Path("../large").iterdir()):
        Path(f"{path}.xz").write_bytes(lzma.compress(path.read_bytes(), preset=9 | lzma.PRESET_EXTREME))
        path.unlink()


def plain(value):
    """A result's attribute as JSON, with each Fraction as text."""
    return json.loads(
        json.dumps(value, default=lambda x: x.tolist() if isinstance(x, np.ndarray) else str(x))
    )


def write_calls(calls):
    Path("../models").mkdir()
    shown = "same different undecided excess exact_scores exact_intercept exact_weights distance accuracy"
    shown += " exact_accuracy ridge"
    models = {}
    for name in calls.MODELS:
        model, result = calls.compare(name)
        ending = ".certificate.json" if len(result.certificates) == 1 else ""
        models[name] = {
            "numbers": calls.numbers(model),
            "files": [path.relative_to("..").as_posix() for path in result.save(f"../models/{name}{ending}")],
            "result": {each: plain(getattr(result, each)) for each in shown.split()},
        }
    estimators = {}
    for name in calls.ESTIMATORS:
        certificate = calls.state(name).certify(embed_data=False)
        certificate.save("scratch.json")
        stated = json.loads(Path("scratch.json").read_bytes())["payload"]["problem"]
        estimators[name] = {"problem": stated, "rows": certificate.rows}
    Path("scratch.json").unlink()
    return {"certify_model": models, "from_estimator": estimators}


def signatures(calls):
    """The kind and the default of each parameter of each public function and method."""
    functions = {}
    for name in verified.__all__:
        value = getattr(verified, name)
        if inspect.isclass(value):
            methods = inspect.getmembers(value, inspect.isfunction)
            functions |= {f"{name}.{method}": each for method, each in methods if not method.startswith("_")}
        else:
            functions[name] = value
    return {name: {"parameters": calls.parameters(function)} for name, function in functions.items()}


def freeze_228b9c3():
    import calls  # beside this script

    write_added_inputs(calls)
    commands = {"certify": write_certificates(ADDED_CERTIFY), "model": write_model_files()}
    verified.svm(calls.X, calls.THREE, classes=["c", "a"]).certify().save("arrays.certificate.json")
    write_large()
    commands |= write_calls(calls)
    return commands | {"signature": signatures(calls), "study": write_studies(ADDED_STUDIES)}


RELEASES = {"30b54e5": freeze_30b54e5, "228b9c3": freeze_228b9c3}


def main(folder):
    recipe = RELEASES[folder.name]
    (folder / "certificates").mkdir(parents=True)
    os.chdir(folder / "certificates")
    sys.modules["matplotlib"] = None  # a study's figures would be ten times the size of all the rest
    with tempfile.TemporaryDirectory() as config:
        os.environ["XDG_CONFIG_HOME"] = config
        commands = recipe()
        shutil.copy(f"{config}/verified/id_ed25519", folder / "throwaway_key")
        public = Path(f"{config}/verified/id_ed25519.pub").read_text()
    (folder / "allowed_signers").write_text(f'throwaway namespaces="verified-certificate" {public}')
    (folder / ".gitattributes").write_text("* -text\n")
    (folder / "commands.json").write_text(json.dumps(commands, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
