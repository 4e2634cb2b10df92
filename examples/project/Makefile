.PHONY: run ci check

run:
	@envx exec -- ./server

ci:
	@envx exec -p ci -- ./server

check:
	@envx check && envx check -p prod
