# Two ii clients talk through irc_server.
# packages: ii
source "$(dirname "$0")/../helpers.sh"

start_example irc_server
for nick in ann bob; do
    start "$nick" ii -s 127.0.0.1 -p "$port" -n "$nick" -i "$scratch/$nick"
    eventually "$nick is welcomed" grep -q "Welcome, $nick" "$scratch/$nick/127.0.0.1/out"
    echo '/j #room' >"$scratch/$nick/127.0.0.1/in"
    eventually "$nick joins" grep -q "$nick(.*has joined #room" "$scratch/ann/127.0.0.1/#room/out"
done
ann=$scratch/ann/127.0.0.1 bob=$scratch/bob/127.0.0.1

echo ':) héllo,  all' >"$ann/#room/in"
eventually "a channel message arrives" grep -qF '<ann> :) héllo,  all' "$bob/#room/out"

printf '/j ann d\xe9j\xe0 vu\n' >"$bob/in"
eventually "a private message in Latin-1 arrives" \
    env LC_ALL=C grep -qaF "$(printf '<bob> d\xe9j\xe0 vu')" "$ann/bob/out"

echo '/PING token-7' >"$ann/in"
eventually "a ping is answered" grep -q 'PONG.*token-7' "$scratch/ann.log"

echo '/n ann' >"$bob/in"
eventually "a nickname in use is refused" grep -q 'Nickname is in use' "$bob/out"

echo "$(printf 'x%.0s' {1..600})" >"$ann/#room/in"
eventually "a long line is refused" grep -q 'longer than 512 bytes' "$ann/out"

echo '/q gone' >"$bob/in"
eventually "a quit is announced" grep -q 'bob(.*has quit.*gone' "$ann/out"
