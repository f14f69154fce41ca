module user

go 1.26.0
