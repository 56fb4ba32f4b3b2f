from fermi_hubbard_cirq.cli import main

if __name__ == "__main__":
    main()
