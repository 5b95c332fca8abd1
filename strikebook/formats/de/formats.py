DATE_FORMAT = "d.m.Y"
DATETIME_FORMAT = "d.m.Y H:i:s T"
