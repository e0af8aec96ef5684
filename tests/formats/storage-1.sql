-- An agent's storage in format 1: the int64_t 42 under the key "total", as a big-endian machine writes it.
PRAGMA application_id = 1095585864;
PRAGMA user_version = 1;
CREATE TABLE entries (key BLOB PRIMARY KEY, schema INTEGER NOT NULL, layout INTEGER NOT NULL, value BLOB NOT NULL);
INSERT INTO entries VALUES (CAST('total' AS BLOB), 3089943341986682694, 227, x'000000000000002a');
