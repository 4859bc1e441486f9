"""The app: a web page on the user's own computer, over a folder of sites.

Like `cli`, it parses what the user gives, calls the API and shows the result. `server` puts it together, `pages` has a
module for each part of the engineer's work, and `tasks` has the calls of the API that run in `workers`.
"""
