"""The editor inside other programs. All of them speak one set of JSON-RPC methods, a `Session`'s.

host          transport   session
any program   `stdio`     `Session`
MuseScore     `web`       `Session`
a notebook    `widget`    `Page`, which also keeps a page's picture current
a browser     `web`       `Desk`, a `Page` with a file to save
"""
