"""The Survey tab: what does the survey find at each age, and could it age fewer?"""
