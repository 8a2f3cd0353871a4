#!/bin/sh
# Runs tryst with the libraries that are beside it, and none of the system's.
lib=$(dirname "$(readlink -f "$0")")/lib
case $lib in *[:\;]*)
  echo "tryst cannot run from a folder with ':' or ';' in its path: $lib" >&2
  exit 1
  ;;
esac
GCONV_PATH=$lib/gconv exec "$lib/@loader@" --library-path "$lib" "$lib/tryst" "$@"
