//! Dates and times.

use std::fmt;

pub(in crate::imap) const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// A day that exists in the Gregorian calendar, in the years 0 to 9999.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    year: u16,
    month: u8,
    day: u8,
}

impl Date {
    /// `None` if there is no such day. Months and days count from 1.
    pub fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let days = match month {
            2 => 28 + u8::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => return None,
        };
        (year <= 9999 && (1..=days).contains(&day)).then_some(Self { year, month, day })
    }

    /// The year.
    pub fn year(self) -> u16 {
        self.year
    }

    /// The month, from 1.
    pub fn month(self) -> u8 {
        self.month
    }

    /// The day of the month, from 1.
    pub fn day(self) -> u8 {
        self.day
    }

    fn days_since_1970(self) -> i64 {
        // Years that begin in March have their leap day last.
        let year = i64::from(self.year) - i64::from(self.month < 3);
        let month = (i64::from(self.month) + 9) % 12;
        let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
        year * 365 + leap_days + (153 * month + 2) / 5 + i64::from(self.day) - 719_469
    }
}

/// As IMAP writes it: `07-Mar-2024`.
impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}-{}-{:04}", self.day, MONTHS[usize::from(self.month - 1)], self.year)
    }
}

/// A local time and its distance from UTC.
///
/// ```
/// use wiregram::imap::{Date, DateTime};
///
/// let time = DateTime::new(Date::new(2024, 3, 7).unwrap(), 8, 5, 9, -210).unwrap();
/// assert_eq!(time.to_string(), "07-Mar-2024 08:05:09 -0330");
/// assert_eq!(time.unix_timestamp(), 1_709_811_309);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DateTime {
    date: Date,
    hour: u8,
    minute: u8,
    second: u8,
    zone_minutes: i16,
}

impl DateTime {
    /// `None` if there is no such time of day, or the zone needs more than four digits. A leap
    /// second is 60.
    pub fn new(date: Date, hour: u8, minute: u8, second: u8, zone_minutes: i16) -> Option<Self> {
        (hour < 24 && minute < 60 && second <= 60 && zone_minutes.unsigned_abs() < 100 * 60)
            .then_some(Self { date, hour, minute, second, zone_minutes })
    }

    /// The time in UTC, so many seconds after 1970 began. `None` outside the years 0 to 9999.
    pub fn from_unix_timestamp(seconds: i64) -> Option<Self> {
        let (days, time) = (seconds.div_euclid(86_400), seconds.rem_euclid(86_400));
        let has_begun = |date: &Date| date.days_since_1970() <= days;
        // 400 years have 146,097 days, so this year is off by one at most.
        let near = u16::try_from(1971 + (days * 400).div_euclid(146_097)).ok()?;
        let firsts = (near.saturating_sub(2)..=near)
            .flat_map(|year| (1..=12).map(move |month| Date { year, month, day: 1 }));
        let first = firsts.take_while(has_begun).last()?;
        let date = Date::new(first.year, first.month, (days - first.days_since_1970()) as u8 + 1)?;
        Self::new(date, (time / 3600) as u8, (time / 60 % 60) as u8, (time % 60) as u8, 0)
    }

    /// The local date.
    pub fn date(self) -> Date {
        self.date
    }

    /// The local hour, minute and second.
    pub fn time(self) -> (u8, u8, u8) {
        (self.hour, self.minute, self.second)
    }

    /// How many minutes the zone is ahead of UTC.
    pub fn zone_minutes(self) -> i16 {
        self.zone_minutes
    }

    /// The seconds since 1970 began in UTC, without leap seconds.
    pub fn unix_timestamp(self) -> i64 {
        let hours = self.date.days_since_1970() * 24 + i64::from(self.hour);
        let minutes = hours * 60 + i64::from(self.minute) - i64::from(self.zone_minutes);
        minutes * 60 + i64::from(self.second)
    }
}

/// As IMAP writes it, without the quotes.
impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { date, hour, minute, second, zone_minutes } = *self;
        let (sign, zone) = (if zone_minutes < 0 { '-' } else { '+' }, zone_minutes.abs());
        write!(f, "{date} {hour:02}:{minute:02}:{second:02} {sign}{:02}{:02}", zone / 60, zone % 60)
    }
}
