"""The methods of Tanonkou (2007) as published, for researchers to compare against."""
