# Stands in for a compiler where its result is not run: the output is some program of this machine.
while [ "$1" != -o ]; do shift; done
cp /bin/true "$2"
