#!/usr/bin/env bash
# The imap_client example against Dovecot 2.3.
# packages: dovecot-imapd
source "$(dirname "$0")/../helpers.sh"

port=$(free_port)
# It is not ASCII, so the client has to send a literal and wait for the "+".
export IMAP_PASSWORD=sécret

# Dovecot will not serve mail as root.
if ((EUID == 0)); then
    owner=nobody internal=dovecot login=dovenull
else
    owner=$(id -un) internal=$owner login=$owner
fi

maildir=$scratch/home/Maildir
mkdir -p "$maildir"/{,.Entw\&APw-rfe/}{cur,new,tmp}
mail() {
    printf 'Date: Thu, 7 Mar 2024 08:05:09 +0100\r\nFrom: %s\r\nSubject: %s\r\n\r\nHello.\r\n' \
        "$2" "$3" >"$maildir/$1"
}
mail cur/1.a:2, 'Ann <ann@example.org>' 'Picnic'
mail cur/2.b:2, '"Bob \"B\" Baker" <bob@example.org>, zoe@example.net' 'Grüße ") {5}'
mail '.Entw&APw-rfe/cur/3.c:2,' 'ann@example.org' 'Unsent'
chown -R "$owner" "$scratch/home"

cat >"$scratch/dovecot.conf" <<CONF
base_dir = $scratch/run
state_dir = $scratch/state
log_path = /dev/stderr
protocols = imap
listen = 127.0.0.1
ssl = no
auth_failure_delay = 0
first_valid_uid = 1
default_internal_user = $internal
default_internal_group = $(id -gn "$internal")
default_login_user = $login
mail_location = maildir:~/Maildir
passdb {
  driver = static
  args = password=$IMAP_PASSWORD
}
userdb {
  driver = static
  args = uid=$(id -u "$owner") gid=$(id -g "$owner") home=$scratch/home
}
service anvil {
  chroot =
}
service imap-login {
  chroot =
  inet_listener imap {
    port = $port
  }
  inet_listener imaps {
    port = 0
  }
}
CONF
start dovecot dovecot -F -c "$scratch/dovecot.conf"
wait_for_port "$port"

list() { "$examples/imap_client" "127.0.0.1:$port" ann "$@"; }
date='Thu, 7 Mar 2024 08:05:09 +0100'
expect_equal "envelopes" "$(printf '%s\t%s\t%s\t%s\n' \
    1 "$date" ann@example.org Picnic \
    2 "$date" 'bob@example.org, zoe@example.net' 'Grüße ") {5}')" "$(list)"
expect_contains "a mailbox in UTF-7" Unsent "$(list Entwürfe)"
expect_contains "a missing mailbox" "EXAMINE: Mailbox doesn't exist" "$(list Other 2>&1)"
expect_contains "a wrong password" "LOGIN: Authentication failed" "$(IMAP_PASSWORD=no list 2>&1)"
