#!/usr/bin/env bash
# mpirun_test.sh LAUNCHER SUBJECT: links between real ranks, on this machine alone.
set -euo pipefail
launcher=$1 subject=$2

# on RANKS CASE: keeps what is printed in `output`, and the exit code in `code`.
on() {
  code=0
  output=$(timeout 60 "$launcher" -n "$1" "$subject" "$2" 2>&1 </dev/null) || code=$?
  echo "$output"
}

# says COUNT PATTERN
says() {
  [[ $(grep -cE "$2" <<<"$output") == "$1" ]]
}

ran_all_three() {
  ((code == 0))
  says 1 '^deadlock: no process on any rank'
  says 3 'main is blocked, waiting to send on link "ring" to rank [0-2], at .*mpi_subject.cpp'
  says 1 '^rank 2 failed: out of tea$'
  # 0 + 2 + ... + 18, and 100,000 times 1 + 3 + ... + 19.
  says 1 '^sum 10000090$'
}

on 3 plain
ran_all_three
OMPI_MCA_btl=self,tcp on 3 own_mpi
ran_all_three

TRYST_RANK_TIMEOUT=soon on 2 plain
says 2 '^TRYST_RANK_TIMEOUT must be'

TRYST_RANK_TIMEOUT=2 on 3 vanish
((code != 0 && code != 124))
says 1 '^all are still in reach$'
says 1 'out of reach'
says 1 '^error: rank 2 .* has been out of reach of rank 1 .* for 2 s'
