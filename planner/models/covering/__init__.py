"""What max-cover, fewest-centres and mobile-unit share."""
