"""What many requests, reports and tenants cost in time and storage."""
