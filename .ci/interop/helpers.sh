# Sourced by each script in peers/. It gives:
#   $scratch    a directory that is removed at exit
#   $wiregram   the binary
#   $examples   the directory of the built examples
set -euo pipefail
PATH=$PATH:/usr/sbin

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
wiregram=${CARGO_TARGET_DIR:-$root/target}/debug/wiregram
examples=${CARGO_TARGET_DIR:-$root/target}/debug/examples
scratch=$(mktemp -d)
# Daemons that drop their privileges still have to get in.
chmod 755 "$scratch"
started=()

clean_up() {
    local status=$? pid
    for pid in "${started[@]}"; do
        kill "$pid" 2>/dev/null || true
    done
    wait
    ((status == 0)) || tail -n 30 "$scratch"/*.log >&2 || true
    rm -rf "$scratch"
}
trap clean_up EXIT
trap 'exit 143' TERM INT

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# Prints a loopback port that nothing listens on.
free_port() {
    python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'
}

# start NAME COMMAND...: runs COMMAND until exit, with its output in $scratch/NAME.log.
# It must stay in the foreground.
start() {
    "${@:2}" >"$scratch/$1.log" 2>&1 &
    started+=($!)
}

# eventually WHAT COMMAND...: repeats COMMAND until it succeeds, for 15 seconds at most.
eventually() {
    local deadline=$((SECONDS + 15))
    until "${@:2}" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || fail "timed out: $1"
        sleep 0.05
    done
    echo "ok: $1"
}

# wait_for_port PORT
wait_for_port() {
    eventually "port $1 is open" bash -c ": </dev/tcp/127.0.0.1/$1"
}

# start_example NAME: starts an example server on a free port, and sets $port.
start_example() {
    port=$(free_port)
    start "$1" "$examples/$1" "127.0.0.1:$port"
    wait_for_port "$port"
}

# expect_equal WHAT WANTED GOT
expect_equal() {
    [[ $3 == "$2" ]] || fail "$1: wanted '$2', got '$3'"
    echo "ok: $1"
}

# expect_contains WHAT PART GOT
expect_contains() {
    [[ $3 == *"$2"* ]] || fail "$1: '$2' is not in '$3'"
    echo "ok: $1"
}
