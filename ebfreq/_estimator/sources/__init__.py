"""What stands out in a spectrum. Recordings and given snapshots share this one finder."""
