#!/bin/sh
# Plants assumptions in a temporary folder, and requires show_theorem.sh to refuse each by name.
set -eu
guard=$PWD/checker/show_theorem.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

shown() {
  echo "$2" > planted.v
  coqc -q -noglob planted.v
  sh "$guard" "$1" planted planted.claim '' -q -noglob > report 2>&1
}
refuses() {
  if shown "$1" "$3" || ! grep -q "not allowed" report || ! grep -q "$2" report; then
    echo "The test for a theorem's assumptions missed: $3" >&2
    exit 1
  fi
}

classical='Require Import Classical_Prop. Definition claim := NNPP.'
shown integers 'Require Uint63. Definition claim := Uint63.add_spec.'
shown reals "$classical"
refuses integers classic "$classical"
refuses reals claim 'Lemma claim : False. Admitted.'
refuses reals add_spec 'Module Uint63. Axiom add_spec : False. End Uint63. Definition claim := Uint63.add_spec.'
refuses reals claim 'Unset Guard Checking. Fixpoint claim (n : nat) : False := claim n.'
echo "The test for a theorem's assumptions refuses an Admitted, an imitated name, and endless recursion."
