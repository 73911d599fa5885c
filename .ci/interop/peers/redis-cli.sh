# redis-cli against resp_server.
# packages: redis-tools
source "$(dirname "$0")/../helpers.sh"

start_example resp_server
redis() { redis-cli -h 127.0.0.1 -p "$port" "$@"; }

expect_equal PING PONG "$(redis ping)"
expect_equal ECHO 'a  b' "$(redis echo 'a  b')"
expect_equal "a missing key" '(nil)' "$(redis --no-raw get nothing)"
expect_equal "SET of nothing" OK "$(redis set empty '')"
expect_equal "GET of nothing" '""' "$(redis --no-raw get empty)"
expect_contains "an unknown command" 'ERR unknown' "$(redis flushall 2>&1)"

head -c 1000000 /dev/urandom >"$scratch/blob"
expect_equal "SET of a megabyte of any bytes" OK "$(redis -x set blob <"$scratch/blob")"
redis get blob >"$scratch/got"
cmp -n 1000000 "$scratch/blob" "$scratch/got" || fail "GET gave other bytes"

expect_contains "pipelined inline commands" 'errors: 0, replies: 1000' \
    "$(printf 'SET key%d value\r\n' {1..1000} | redis --pipe)"
expect_equal "the last of them" value "$(redis get key1000)"
