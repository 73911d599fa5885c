# memcached_client against memcached.
# packages: memcached
source "$(dirname "$0")/../helpers.sh"

port=$(free_port)
start memcached memcached --listen 127.0.0.1 --port "$port" --udp-port 0 --user nobody
wait_for_port "$port"
client() { "$examples/memcached_client" "127.0.0.1:$port" "$@"; }
# Prints why the client failed, and nothing if it did not.
refusal() { client "$@" >/dev/null 2>"$scratch/why" || cat "$scratch/why"; }

printf b | client set word
printf a | client prepend word
printf c | client append word
expect_equal "set, prepend and append" abc "$(client get word)"
expect_contains "add of a known key" NotStored "$(refusal add word </dev/null)"
printf 40 | client add número
expect_equal incr 42 "$(client incr número 2)"
expect_equal "two values" 42abc "$(client get número word)"
expect_contains "incr of a word" ClientError "$(refusal incr word 1)"
client replace word </dev/null
expect_equal "an empty value" 0 "$(client get word | wc -c)"
client delete word
expect_equal "a missing key" 'no [b"word"]' "$(refusal get número word)"
expect_contains "delete of a missing key" NotFound "$(refusal delete word)"

{ printf '\r\nEND\r\n'; head -c 1000000 /dev/urandom; } >"$scratch/blob"
client set blob <"$scratch/blob"
client get blob | cmp - "$scratch/blob" || fail "get gave other bytes"
expect_contains "a value too large" ServerError "$(head -c 2000000 /dev/zero | refusal set blob)"

longest=$(printf 'k%.0s' {1..250})
printf x | client set "$longest"
expect_equal "the longest key" x "$(client get "$longest")"
for key in "${longest}k" 'two words' $'a\r\ndelete número' ''; do
    expect_contains "a key that would be misread" 'cannot encode' "$(refusal get "$key")"
done
expect_equal "none of them reached the server" 42 "$(client get número)"
