#!/bin/sh
# usage: show_theorem.sh integers|reals MODULE THEOREM COMMANDS [flags of coqc]
# Prints a compiled theorem and its assumptions. Fails unless each is one that the standard library makes:
# of its primitive integers or, with `reals`, also of its reals, classical logic, extensionality and choice.
set -eu
allowed='Numbers\.Cyclic\.Int63\.(PrimInt63|Uint63|Sint63)\.[A-Za-z0-9_]+'
if [ "$1" = reals ]; then
  allowed="$allowed|Reals\.ClassicalDedekindReals\.sig_(forall|not)_dec|Logic\.Classical_Prop\.classic"
  allowed="$allowed|Logic\.FunctionalExtensionality\.functional_extensionality_dep"
  allowed="$allowed|Logic\.ClassicalEpsilon\.constructive_indefinite_description"
fi
module=$2
theorem=$3
commands=$4
shift 4
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cat > "$work/shown.v" <<END
Require $module.
Redirect "$work/assumptions" Print Assumptions $theorem.
From Coq Require Import QArith.
$commands
Check $theorem.
END
coqc "$@" "$work/shown.v" > "$work/theorem"

# Coq prints short names, which any file could imitate, so each is traced to its library.
{
  echo "Require $module. Set Printing Width 1000."
  sed -n -e '/^Axioms:$/d' -e '/^Closed under the global context$/d' -e 's/^\([^ ][^ ]*\).*/Locate Term \1./p' \
    "$work/assumptions.out"
} > "$work/located.v"
coqc "$@" "$work/located.v" > "$work/located"
sed -e '/^ /d' -e 's/ (.*//' "$work/located" | sort -u > "$work/names"

if grep -Ev "^Constant Coq\.($allowed)\$" "$work/names" > "$work/refused"; then
  echo "The theorem rests on assumptions that are not allowed:" >&2
  cat "$work/refused" >&2
  exit 1
fi
cat "$work/theorem"
echo "Assumptions, all of them the standard library's:"
sed 's/^Constant //' "$work/names" | awk '
  { name = $0; sub(/.*\./, "", name); sub(/\.[^.]*$/, "") }
  $0 != library { printf "%s  %s:", (library ? "\n" : ""), $0; library = $0 }
  { printf " %s", name }
  END { print "" }'
echo "Coq has proved $theorem."
