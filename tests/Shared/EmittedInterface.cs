using System.Reflection;
using System.Reflection.Emit;

namespace MongoRepo.Tests;

internal sealed record EmittedMethod(string Name, Type Returns, params Type[] Parameters)
{
    /// <summary>The attribute that holds <see cref="Template"/>.</summary>
    public Type? Mark { get; init; }

    public string? Template { get; init; }

    /// <summary>The properties that the attribute sets.</summary>
    public (string Name, object Value)[] Settings { get; init; } = [];
}

/// <summary>Declares a repository interface at run time, for tests whose method names are data.</summary>
internal static class EmittedInterface
{
    private const MethodAttributes Abstract = MethodAttributes.Public | MethodAttributes.Abstract
        | MethodAttributes.Virtual | MethodAttributes.HideBySig | MethodAttributes.NewSlot;

    public static Type Declare<TEntity>(params IEnumerable<EmittedMethod> methods)
        where TEntity : class => Extending(typeof(IRepositoryBase<TEntity>), methods);

    public static Type Extending(Type repository, IEnumerable<EmittedMethod> methods)
    {
        var name = new AssemblyName($"Emitted{Guid.NewGuid():N}");
        var type = AssemblyBuilder.DefineDynamicAssembly(name, AssemblyBuilderAccess.Run)
            .DefineDynamicModule("Emitted")
            .DefineType("IEmitted", TypeAttributes.Public | TypeAttributes.Interface | TypeAttributes.Abstract);
        type.AddInterfaceImplementation(repository);
        foreach (var method in methods)
        {
            var declared = type.DefineMethod(method.Name, Abstract, method.Returns, method.Parameters);
            if (method.Mark is { } mark)
            {
                declared.SetCustomAttribute(AttributeOf(method, mark));
            }

            for (var position = 1; position <= method.Parameters.Length; position++)
            {
                declared.DefineParameter(position, ParameterAttributes.None, $"p{position}");
            }
        }

        return type.CreateType();
    }

    public static void AddRepository(this MongoRepoBuilder builder, Type type) =>
        typeof(MongoRepoBuilder).GetMethod(nameof(builder.AddRepository))!.MakeGenericMethod(type)
            .Invoke(builder, null);

    private static CustomAttributeBuilder AttributeOf(EmittedMethod method, Type mark)
    {
        object[] arguments = method.Template is not { } template ? []
            : [mark == typeof(AggregationAttribute) ? new[] { template } : template];
        return new CustomAttributeBuilder(
            mark.GetConstructor(Type.GetTypeArray(arguments))!,
            arguments,
            [.. method.Settings.Select(setting => mark.GetProperty(setting.Name)!)],
            [.. method.Settings.Select(setting => setting.Value)]);
    }
}
