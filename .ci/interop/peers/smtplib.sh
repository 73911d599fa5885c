# Python's smtplib against smtp_server.
source "$(dirname "$0")/../helpers.sh"

start_example smtp_server
python3 - "$port" <<'PYTHON'
import smtplib, sys

with smtplib.SMTP("127.0.0.1", int(sys.argv[1]), local_hostname="client.example", timeout=10) as smtp:
    assert smtp.ehlo()[0] == 250
    assert smtp.docmd("DATA")[0] == 503
    assert smtp.docmd("MAIL FROM:<no address>")[0] == 500
    assert smtp.help() == b"not implemented"
    smtp.sendmail("ann@example.org", ["bob@example.org", "eve@[192.0.2.1]"], "Subject: dots\n\n.\n..a\nQUIT\n")
    smtp.sendmail("<>", ["Postmaster"], "bounce\n")
PYTHON

log=$(<"$scratch/smtp_server.log")
expect_contains "the envelope" 'from "ann@example.org" to ["bob@example.org", "eve@[192.0.2.1]"]' "$log"
expect_contains "dots and commands in the text" '["Subject: dots", "", ".", "..a", "QUIT"]' "$log"
expect_contains "a second mail, with no sender" 'from "" to ["Postmaster"]: ["bounce"]' "$log"
