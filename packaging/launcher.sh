#!/bin/sh
# Runs tryst with the libraries that are beside it, and none of the system's.
lib=$(dirname "$(readlink -f "$0")")/lib
GCONV_PATH=$lib/gconv exec "$lib/@loader@" --library-path "$lib" "$lib/tryst" "$@"
