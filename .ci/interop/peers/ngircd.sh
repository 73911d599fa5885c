# irc_bot registers with ngircd, and answers ii through it.
# packages: ngircd ii
source "$(dirname "$0")/../helpers.sh"

port=$(free_port)
mkdir "$scratch/conf.d"
cat >"$scratch/ngircd.conf" <<CONF
[Global]
Name = irc.localhost
Info = interop
AdminInfo1 = interop
AdminInfo2 = loopback
AdminEMail = nobody@localhost
Listen = 127.0.0.1
Ports = $port
MotdPhrase = hello
[Limits]
MaxPenaltyTime = 0
PingTimeout = 5
[Options]
DNS = no
Ident = no
PAM = no
IncludeDir = $scratch/conf.d
CONF
start ngircd ngircd --nodaemon --passive --config "$scratch/ngircd.conf"
wait_for_port "$port"

start bot "$examples/irc_bot" "127.0.0.1:$port" '#room'
eventually "the bot registers and joins" grep -q ' 366 echo #room' "$scratch/bot.log"

ann=$scratch/ann/127.0.0.1
start ann ii -s 127.0.0.1 -p "$port" -n ann -i "$scratch/ann"
eventually "ii registers" grep -q Welcome "$ann/out"
echo '/j #room' >"$ann/in"
eventually "ii joins" grep -q 'has joined' "$ann/#room/out"

echo '!echo :a  b é' >"$ann/#room/in"
eventually "the bot answers in the channel" grep -qF '<echo> ann: :a  b é' "$ann/#room/out"

eventually "the server pings the bot" grep -q '^PING' "$scratch/bot.log"
echo '/j echo !echo still there' >"$ann/in"
eventually "the bot answers in private" grep -qF '<echo> ann: still there' "$ann/echo/out"

! grep '^refused' "$scratch/bot.log" || fail "the codec refused a line of ngircd"
