using SleepBench.StartUp;

if (args is not [var path])
{
    Console.Error.WriteLine("Usage: dotnet run --project tests/startup -- cli/StartUp.mibc");
    return 2;
}

StartUpProfile.Write(path);
return 0;
