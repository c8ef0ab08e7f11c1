module github.com/pepfleet/pepfleet/e2e/tools/arrow

go 1.26.0
