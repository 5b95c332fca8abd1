"""What a notice says about listed series. Rules and calendars are in `notice_sections`."""
