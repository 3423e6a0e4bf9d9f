"""PostgreSQL: tables, connections, the embedded server, migrations, subsets and the queue."""
