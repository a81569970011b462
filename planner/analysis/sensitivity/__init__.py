"""How sure a plan is: the same centres and staff, judged with other visits and slower travel."""
