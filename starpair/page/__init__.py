"""The page. Its source is in `web/`, as plain ES modules; `document` joins them into one file when it is asked for."""
