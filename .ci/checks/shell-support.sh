#!/bin/bash
# The manual page is clean roff, and the zsh and fish completions work.
# Needs: groff-base zsh fish
set -euo pipefail
PATH=$(realpath "$1/bin"):$PATH
shells=framework/cli/shell

expect() {
  [[ $3 == "$2" ]] || { echo "$1 gave '$3' in place of '$2'" >&2; exit 1; }
}

expect groff "" "$(lotka --manual | groff -man -ww -k -Tutf8 -z 2>&1)"
expect fish "DOP853" "$(fish --no-config -c "source $shells/lotka.fish; complete -C 'lotka run sir --method DO'")"
# Outside its line editor zsh has no compadd, so a function of that name shows what it is given.
expect zsh "DOP853" "$(zsh -fc "compadd() { shift; print \$@ }; words=(lotka run sir --method DO); CURRENT=5
  () { source $shells/lotka.zsh }")"
echo "the manual page and the completions work"
